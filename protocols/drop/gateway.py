"""A drop port. While nobody reads it, its records get neither FIX numbers nor bytes."""

from __future__ import annotations

from typing import Final

from venuesim.engine.units import midnight
from venuesim.protocols.declaration import Exchange
from venuesim.protocols.drop.codes import COMP_ID
from venuesim.protocols.drop.reports import report
from venuesim.protocols.exchange.activity import Copy
from venuesim.protocols.exchange.gateway import Gateway, Port
from venuesim.protocols.exchange.post_trade import activity
from venuesim.protocols.exchange.records import Records
from venuesim.protocols.fix.message import FixMessage, encode_fields
from venuesim.protocols.fix.session import FixSession
from venuesim.protocols.fix.tags import BusinessRejectReason, MsgType

# A stub is this and a record's number. A real body begins with a digit.
_STUB: Final = b"#"


class DropGateway(Gateway[FixMessage]):
    def __init__(self, exchange: Exchange, port: Port) -> None:
        self._fix = FixSession(exchange.context, port.name, COMP_ID)
        super().__init__(exchange.publisher, port, self._fix)
        self._midnight = midnight(exchange.date)
        self._activity = exchange.publisher.activity
        self._symbols = {b.instrument.id: name for name, b in self.engine.listings.stocks.items()}
        self._records = Records(exchange.context.store)
        # The first record that the session has yet to number.
        self._next = 1
        copy = Copy(self._records, self._fix, self._deliver, self._activity.due)
        self._activity.subscribe(port.name, copy, port.watched, port.kinds)

    def before_login(self) -> None:
        """What it missed is numbered ahead of the Logon, so the client sees the gap and asks."""
        stubs = (b"%b%d" % (_STUB, number) for number in self._take_new())
        self._fix.owe(MsgType.EXECUTION_REPORT, stubs, self._spell_stub)

    def handle(self, message: FixMessage) -> None:
        # Two engines could reject each other's rejections for ever.
        if message.type != MsgType.BUSINESS_MESSAGE_REJECT:
            reason = BusinessRejectReason.UNSUPPORTED_MESSAGE_TYPE
            self._fix.business_reject(message, reason, "a drop copy takes no requests")

    def _deliver(self) -> None:
        for number in self._take_new():
            self._fix.send_encoded(MsgType.EXECUTION_REPORT, self._spell(number))

    def _take_new(self) -> range:
        first, self._next = self._next, self._records.next
        return range(first, self._next)

    def _spell_stub(self, body: bytes) -> bytes:
        return self._spell(int(body[1:])) if body.startswith(_STUB) else body

    def _spell(self, number: int) -> bytes:
        event = activity(self._records.at(number))
        source, symbol = self._activity.sources[event.trader], self._symbols[event.instrument]
        id = f"{self.port.name}-{number}"
        return encode_fields(report(event, source, symbol, id, self._midnight).items())
