"""Market Order Protection (SR-BX-2016-008), for stocks. Mandatory.

In an LULD straddle state, market orders on the straddled side are rejected: buys when the
national best offer is above the upper band, sells when the best bid is under the lower.
"""

from venuesim.engine.book import Book
from venuesim.engine.instruments import BUY
from venuesim.engine.orders import Order
from venuesim.engine.reasons import Category, Rejection, Why
from venuesim.risk.scope import StocksHook


def straddles(book: Book, side: int) -> bool:
    """Whether the price that a market order on `side` would meet is outside the bands."""
    if book.limit_state or not book.underlying.trading:
        return False
    return book.ask > book.upper_band if side == BUY else 0 < book.bid < book.lower_band


class MarketOrderProtection(StocksHook):
    rule = "market order protection"
    sees_ordinary_orders = False

    def before_order(self, order: Order) -> Rejection | None:
        book = order.book
        if not order.terms.market or order.terms.cross or not straddles(book, order.side):
            return None
        if order.side == BUY:
            template = "straddle state: offer {:price} is above upper band {:price}"
            why = Why(self.rule, template, book.ask, book.upper_band)
        else:
            template = "straddle state: bid {:price} is below lower band {:price}"
            why = Why(self.rule, template, book.bid, book.lower_band)
        return Rejection(Category.MARKET_ORDER, why)
