"""Staying silent for longer than the session allows."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from venuesim.conduct.rule import Rule, Watched
from venuesim.engine.notices import Connected
from venuesim.engine.units import MILLISECOND
from venuesim.protocols.exchange.observations import TimedOut


class MissingHeartbeats(Rule):
    name = "missing-heartbeats"
    harm = (
        "The exchange takes a silent client for dead and drops it, which purges its quotes and "
        "may cancel its orders. That happens just when the market is quiet."
    )
    remedy = (
        "Send a heartbeat whenever nothing else has gone out for a second, or on FIX for the "
        "agreed interval, from a timer that does not wait on trading."
    )

    def see(self, happened: object) -> None:
        if isinstance(happened, Connected):
            self._look(self.port.connection())
        elif isinstance(happened, TimedOut):
            self._report()

    def _look(self, ended: Callable[[], bool]) -> None:
        if ended():
            return
        port, limit = self.port, silence_allowed(self.port)
        left = limit - self._silence()
        if left <= 0:
            self._report()
        port.time.timers.set(
            port.time.now + (left if left > 0 else limit), partial(self._look, ended)
        )

    def _silence(self) -> int:
        return self.port.wall - self.port.session.last_heard

    def _report(self) -> None:
        silence = self._silence()
        self.report([], "sent nothing for {:duration}", silence - silence % MILLISECOND)


def silence_allowed(port: Watched) -> int:
    agreed = port.session.agreed_silence()
    return int(port.limits.silence) if agreed is None else agreed + 2 * port.limits.grace
