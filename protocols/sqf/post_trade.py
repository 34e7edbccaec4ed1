"""What is kept of a quote or a sweep. SQF has no message for a bust: its firm hears on CTI."""

from __future__ import annotations

from librt.strings import BytesWriter

from venuesim.engine.events import Executed
from venuesim.engine.orders import Order
from venuesim.protocols.exchange.post_trade import (
    Details,
    Names,
    PostTrade,
    names_in,
    plain_details,
)


class SqfPostTrade(PostTrade):
    def __init__(self, gateway: object) -> None:
        super().__init__()

    def keep(self, out: BytesWriter, order: Order, fill: Executed | None) -> None:
        out.write(self.note(order.terms, order, -1))
        out.write(order.ticket if fill is None else fill.ticket)

    def details(self, order: Order, leg: int) -> Details:
        return plain_details(order)._replace(origin="Q" if order.terms.quote else "W")

    def names(self, particulars: bytes) -> Names:
        return Names(message_id=names_in(particulars))
