"""What is kept of a FLITE order. Its busts are reported as INET FIX's are."""

from __future__ import annotations

from venuesim.engine.orders import Order
from venuesim.protocols.exchange.post_trade import Details
from venuesim.protocols.fix.post_trade import FixStockPostTrade


class FlitePostTrade(FixStockPostTrade):
    def details(self, order: Order, leg: int) -> Details:
        details = super().details(order, leg)
        return details if details.capacity in ("A", "P", "R") else details._replace(capacity="O")
