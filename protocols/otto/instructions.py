"""An OTTO order's instructions: all but its id, instrument, price and size.

A client uses the same few all day, so the gateway checks a combination once and keeps the result,
with those parts of each reply that follow from it. An order's ticket is one of these.
"""

from __future__ import annotations

from typing import Final

from venuesim.engine.orders import Terms
from venuesim.protocols.codec.layout import Message, answer, encode
from venuesim.protocols.codec.options_codes import SIDES
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.otto.wire import (
    AcceptedPacker,
    CanceledPacker,
    ExecutedPacker,
    LongAcceptedPacker,
    TradeDetailsPacker,
)
from venuesim.protocols.soup.session import sequenced

# OTTO's prices have six decimal places, and the engine's four.
PRICE_UNIT: Final = 100


class Instructions:
    def __init__(self, request: otto.NewOrder | otto.LongOrder, terms: Terms) -> None:
        """`request` is the first order that had them."""
        self.request = request
        self.terms = terms
        self.side = SIDES[request.side]
        # What an all-or-none order's size must be, or 0.
        self.minimum = request.min_qty if isinstance(request, otto.LongOrder) else 0
        self.opens = request.position_effect_mask
        self._accepted: AcceptedPacker | LongAcceptedPacker | None = None
        self._canceled: CanceledPacker | None = None
        self._executed: ExecutedPacker | None = None
        self._details: TradeDetailsPacker | None = None

    def accepted(self) -> AcceptedPacker | LongAcceptedPacker:
        if self._accepted is None:
            if isinstance(self.request, otto.LongOrder):
                self._accepted = LongAcceptedPacker(self._sample(otto.LongAccepted))
            else:
                self._accepted = AcceptedPacker(self._sample(otto.Accepted))
        return self._accepted

    def canceled(self) -> CanceledPacker:
        if self._canceled is None:
            self._canceled = CanceledPacker(self._sample(otto.Canceled))
        return self._canceled

    def executed(self) -> ExecutedPacker:
        if self._executed is None:
            self._executed = ExecutedPacker(self._sample(otto.Executed, stock_leg_short_sale="N"))
        return self._executed

    def details(self) -> TradeDetailsPacker:
        if self._details is None:
            fixed = {"trans_type": "A", "event_source": "A", "stock_venue": "X"}
            sample = self._sample(otto.TradeDetails, stock_leg_short_sale="N", **fixed)
            self._details = TradeDetailsPacker(sample)
        return self._details

    def _sample(self, reply: type[Message], **fields: object) -> bytes:
        return sequenced(encode(answer(self.request, reply, **fields)))
