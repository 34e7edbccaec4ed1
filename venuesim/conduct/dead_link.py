"""Staying on a connection that has gone quiet. The protocols allow it, so it is a note."""

from venuesim.conduct.heartbeats import silence_allowed
from venuesim.conduct.rule import Rule, Watched
from venuesim.engine.timers import NEVER
from venuesim.protocols.exchange.observations import LinkTested, WentQuiet


class DeadLinkUnnoticed(Rule):
    name = "dead-link-unnoticed"
    is_fault = False
    harm = (
        "A connection can die without closing. A client that does not notice goes on believing "
        "that nothing has traded."
    )
    remedy = (
        "Reconnect after 15 seconds with nothing from the exchange. On FIX, send a TestRequest "
        "once its heartbeat is late."
    )

    def __init__(self, port: Watched) -> None:
        super().__init__(port)
        self._tests = 0

    def see(self, happened: object) -> None:
        if isinstance(happened, LinkTested):
            self._tests += 1
        elif isinstance(happened, WentQuiet) and self.port.session.online:
            self._wait()

    def _wait(self) -> None:
        port, session, tests = self.port, self.port.session, self._tests
        limit, ended, since = (
            silence_allowed(port) * 4 // 3,
            port.connection(),
            port.wall,
        )
        if limit >= NEVER:
            return

        def settled() -> bool:
            heard = session.outbox.last_sent > since and port.delay < limit
            return ended() or self._tests != tests or heard or not session.stalled

        template = "stayed on the line through {:duration} of silence"
        port.expect(limit, settled, lambda: self.report([], template, limit - limit % 10**8))
