"""Going on past messages that never reached the client.

On SoupBinTCP that shows in the number that a later login asks for. FIX and MoldUDP64 show the gap
to the client, which must then ask. What a port's first login skips is its own business.
"""

from __future__ import annotations

from venuesim.conduct.rule import Rule, Said, Watched
from venuesim.engine.notices import Connected
from venuesim.engine.units import SECOND
from venuesim.protocols.exchange.observations import GapNoticed, RepliesLost


class SkippedMessages(Rule):
    name = "skipped-messages"
    harm = (
        "A fill, a cancel or a change to the book that was among them is lost for good, and the "
        "client's picture is wrong from then on."
    )
    remedy = (
        "Log in asking for the message after the last one that was processed, not for 0. On FIX, "
        "keep the sequence numbers across connections. Ask again for every gap."
    )

    def __init__(self, port: Watched) -> None:
        super().__init__(port)
        # The first message that the client lacks, or 0.
        self._lacks = 0
        self._evidence: list[Said] = []

    def see(self, happened: object) -> None:
        if isinstance(happened, RepliesLost):
            self._note(happened.sequence)
            if happened.datagram:
                # A heartbeat shows the gap within a second.
                self.port.expect(self.port.limits.answer + SECOND, self._is_whole, self._unasked)
            elif self.port.protocol.FRAMER.SHOWS_GAPS:
                self._await_request(self.port.session.next_sequence())
        elif isinstance(happened, GapNoticed) and happened.sequence <= self._lacks:
            self._lacks = 0
        elif isinstance(happened, Connected) and self.port.logins > 1:
            self._on_login(happened)

    def _on_login(self, login: Connected) -> None:
        port = self.port
        if port.session.first_unsent:
            self._note(port.session.first_unsent)
        if not self._lacks:
            return
        self._evidence += port.login()
        if login.resumption.asked is None:
            self._await_request(login.resumption.granted)
            return
        lacks, self._lacks = self._lacks, 0
        if port.protocol.FRAMER.SHOWS_GAPS:
            template = "reset the sequence numbers, though it was never sent message {}"
            self.report(self._evidence, template, lacks)
        elif login.resumption.granted > lacks:
            template = "resumed at message {}, though it was never sent message {}"
            self.report(self._evidence, template, login.resumption.granted, lacks)

    def _note(self, sequence: int) -> None:
        if not self._lacks or sequence < self._lacks:
            self._lacks = sequence
            self._evidence = [Said(self.port.engine.now, "<", f"message {sequence}, undelivered")]

    def _await_request(self, shown_by: int) -> None:
        """The time to answer runs only once a later message has shown the gap."""
        port, ended = self.port, self.port.connection()

        def settled() -> bool:
            return self._is_whole() or ended()

        if port.session.next_sequence() > shown_by and not (port.delay or port.split):
            port.expect(port.limits.answer, settled, self._unasked)
        else:
            port.expect(SECOND, settled, lambda: self._await_request(shown_by))

    def _is_whole(self) -> bool:
        return not self._lacks

    def _unasked(self) -> None:
        lacks, self._lacks = self._lacks, 0
        template = "did not ask for the missing message {} within {:duration}"
        self.report(self._evidence, template, lacks, self.port.limits.answer)
