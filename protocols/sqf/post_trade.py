"""What is kept of a quote or a sweep. SQF has no message for a bust: its firm hears on CTI."""

from __future__ import annotations

from typing import Any

from venuesim.engine.events import Executed
from venuesim.engine.orders import Order
from venuesim.protocols.exchange.post_trade import Details, Names, PostTrade, plain_details


class SqfPostTrade(PostTrade):
    def __init__(self, gateway: object) -> None:
        super().__init__()

    def particulars(self, order: Order, fill: Executed | None) -> Any:
        return self.note(order.terms, order, -1), order.ticket if fill is None else fill.ticket

    def details(self, order: Order, leg: int) -> Details:
        return plain_details(order)._replace(origin="Q" if order.terms.quote else "W")

    def names(self, particulars: Any) -> Names:
        return Names(message_id=particulars[1])
