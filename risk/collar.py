"""The collar on RASH's market orders (Nasdaq Rule 4703, from memory).

Such an order may fill no further from the NBBO on its arrival than the greater of $0.25 and 5%.
"""

from typing import Final

from venuesim.engine.book import capped
from venuesim.engine.orders import Order
from venuesim.engine.reasons import Rejection
from venuesim.engine.units import CENT
from venuesim.risk.scope import StocksHook

_LEAST: Final = 25 * CENT
_PERCENT: Final = 5


class MarketCollar(StocksHook):
    sees_ordinary_orders = False

    def before_order(self, order: Order) -> Rejection | None:
        book, side = order.book, order.side
        if order.terms.collared and book.underlying.trading and (best := book.national(-side)):
            bound = max(best + side * max(_LEAST, best * _PERCENT // 100), 1)
            bound = book.instrument.increments.round_away(side, bound)
            order.price = capped(side, order.price, bound)
        return None
