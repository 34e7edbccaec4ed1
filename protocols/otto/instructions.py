"""An OTTO order's instructions: all but its id, instrument, price and size.

A client uses the same few all day, so the gateway checks a combination once and keeps the result,
with those parts of each reply that follow from it. An order's ticket is one of these.
"""

from __future__ import annotations

from functools import cache
from struct import Struct
from typing import Any, Final

from venuesim.engine.orders import Terms
from venuesim.protocols.codec.layout import Message, answer, encode, layout
from venuesim.protocols.codec.options_codes import SIDES
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.soup.session import sequenced

OWN_FIELDS: Final = ("instrument", "cl_ord_id", "price", "quantity")
# OTTO's prices have six decimal places, and the engine's four.
PRICE_UNIT: Final = 100

_OF_AN_ORDER: Final = ("timestamp", "instrument", "order_id", "cl_ord_id")
_OF_A_FILL: Final = (
    *_OF_AN_ORDER,
    *("product_id", "exec_type", "leg_instrument", "leg_id", "cross_id", "match_id", "side"),
    *("price", "quantity", "liquidity", "open_close"),
)


class Reply:
    """`pack` takes as many as there are `items`: the fields that change, and the runs between."""

    def __init__(self, sample: Message, changing: tuple[str, ...]) -> None:
        framed = _framed(type(sample), changing)
        self.pack: Any = framed.pack
        self.items: tuple[Any, ...] = framed.unpack(sequenced(encode(sample)))


@cache
def _framed(message: type[Message], changing: tuple[str, ...]) -> Struct:
    return layout(message).framed(*changing)


class Instructions:
    def __init__(self, request: otto.NewOrder | otto.LongOrder, terms: Terms) -> None:
        """`request` is the first order that had them."""
        self.request = request
        self.terms = terms
        self.side = SIDES[request.side]
        # What an all-or-none order's size must be, or 0.
        self.minimum = request.min_qty if isinstance(request, otto.LongOrder) else 0
        self.opens = request.position_effect_mask
        self._accepted: Reply | None = None
        self._canceled: Reply | None = None
        self._executed: Reply | None = None
        self._details: Reply | None = None

    def accepted(self) -> Reply:
        if self._accepted is None:
            form = otto.LongAccepted if isinstance(self.request, otto.LongOrder) else otto.Accepted
            self._accepted = Reply(answer(self.request, form), (*_OF_AN_ORDER, "price", "quantity"))
        return self._accepted

    def canceled(self) -> Reply:
        if self._canceled is None:
            self._canceled = Reply(answer(self.request, otto.Canceled), (*_OF_AN_ORDER, "reason"))
        return self._canceled

    def executed(self) -> Reply:
        if self._executed is None:
            sample = answer(self.request, otto.Executed, stock_leg_short_sale="N")
            self._executed = Reply(sample, _OF_A_FILL)
        return self._executed

    def details(self) -> Reply:
        if self._details is None:
            fixed = {"trans_type": "A", "event_source": "A", "stock_venue": "X"}
            sample = answer(self.request, otto.TradeDetails, stock_leg_short_sale="N", **fixed)
            self._details = Reply(sample, _OF_A_FILL)
        return self._details
