"""Anti-internalization.

Market-maker interest never trades with its own firm's market-maker interest: the resting side is
cancelled on being reached. The firm's other orders may trade with either.
"""

from dataclasses import replace
from functools import lru_cache

from venuesim.engine.orders import QUOTE_SIDE, Capacity, Order, Quote, SelfMatch, Terms
from venuesim.engine.reasons import Rejection
from venuesim.risk.scope import OptionsHook


@lru_cache(maxsize=4096)
def _guarded(terms: Terms) -> Terms:
    return replace(terms, self_match=SelfMatch.CANCEL_OLDEST, self_match_group="market makers")


class AntiInternalization(OptionsHook):
    def __init__(self) -> None:
        self._quote_terms = _guarded(QUOTE_SIDE)

    def before_order(self, order: Order) -> Rejection | None:
        if order.terms.capacity is Capacity.MARKET_MAKER:
            order.terms = _guarded(order.terms)
        return None

    def before_quote(self, quote: Quote) -> Rejection | None:
        quote.terms = self._quote_terms
        return None
