"""Order Price Protection (SR-Phlx-2015-51), for options. It cannot be switched off.

A limit order is rejected if it is more than 50% through the contra side of the Reference BBO, or
more than 100% when that is at or under $1.00. The Reference BBO is the better of the NBBO and our
internal best, which has legging orders at their undisplayed penny price.
"""

from venuesim.engine.book import keener
from venuesim.engine.instruments import BUY
from venuesim.engine.orders import Order
from venuesim.engine.reasons import Category, Rejection, Why
from venuesim.engine.units import DOLLAR
from venuesim.risk.scope import OptionsHook


class OrderPriceProtection(OptionsHook):
    def before_order(self, order: Order) -> Rejection | None:
        book, terms, side = order.book, order.terms, order.side
        exempt = terms.market or terms.stop_price or terms.iso or book.legs or order.trader.quotes
        if exempt or not book.underlying.trading:
            return None
        # All-or-none orders show nothing, so they are left out.
        internal = book.side(-side).best_shown()
        reference = keener(-side, book.national(-side), internal.price if internal else 0)
        percent = 50 if reference > DOLLAR else 100
        if reference == 0 or 100 * side * (order.limit - reference) <= percent * reference:
            return None
        template = (
            "buy at {:price} is above reference offer {:price} + {}% = {:price}"
            if side == BUY
            else "sell at {:price} is below reference bid {:price} - {}% = {:price}"
        )
        bound = reference + side * reference * percent // 100
        why = Why("order price protection", template, order.limit, reference, percent, bound)
        return Rejection(Category.PRICE_PROTECTION, why)
