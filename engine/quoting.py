"""Two-sided quotes: each replaces the badge's last in that series, side by side."""

from __future__ import annotations

from typing import Final

from venuesim.engine.blocks import Blocks, blocked
from venuesim.engine.book import Phase
from venuesim.engine.day import closed
from venuesim.engine.events import Quoted
from venuesim.engine.floor import Floor
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.matching import match
from venuesim.engine.members import Badge, Origin
from venuesim.engine.notices import Rejected
from venuesim.engine.orders import Order, Quote
from venuesim.engine.pipeline import Pipeline
from venuesim.engine.reasons import Category, Rejection
from venuesim.engine.validity import check_quote

# A market maker whose update fails for its price or size must not be left on a stale quote.
_TAKES_THE_OLD_QUOTE: Final = (
    Category.PRICE,
    Category.PRICE_PROTECTION,
    Category.SIZE,
    Category.SPREAD,
    Category.MAX_SIZE,
    Category.MAX_VALUE,
)


def replace_quote(
    floor: Floor, blocks: Blocks, pipeline: Pipeline, quote: Quote
) -> Rejection | None:
    badge = quote.trader.badge
    if badge is None:
        raise ValueError(f"port {quote.trader.port} has no badge to quote under")
    interest = floor.interest(badge, quote.book)
    rejection = _admit(floor, blocks, pipeline, quote, badge)
    if rejection is not None:
        floor.notify(Rejected(quote.trader, rejection.why, quote))
        if rejection.category in _TAKES_THE_OLD_QUOTE:
            _keep(floor, interest.bid, quote, 0, 0)
            _keep(floor, interest.ask, quote, 0, 0)
        return rejection
    quote.sequence = quote.book.underlying.next_sequence()
    floor.emit(Quoted(quote))
    # Both old sides go first, or the new bid could meet the old offer.
    quote.bid_id = _keep(floor, interest.bid, quote, quote.bid, quote.bid_size)
    quote.ask_id = _keep(floor, interest.ask, quote, quote.ask, quote.ask_size)
    if quote.bid_size and not quote.bid_id:
        bid = _new_side(floor, quote, BUY, quote.bid, quote.bid_size)
        quote.bid_id = bid.id
        if not _place(floor, bid):
            return None
    if quote.ask_size and not quote.ask_id:
        ask = _new_side(floor, quote, SELL, quote.ask, quote.ask_size)
        quote.ask_id = ask.id
        _place(floor, ask)
    return None


def _admit(
    floor: Floor, blocks: Blocks, pipeline: Pipeline, quote: Quote, badge: Badge
) -> Rejection | None:
    trader, underlying = quote.trader, quote.book.underlying
    if underlying.phase is Phase.CLOSED:
        return closed(underlying)
    block = blocked(trader, underlying) if trader.blocks else None
    reenters = quote.reenter and block is not None and block.category is Category.REENTRY
    # A 0 x 0 quote only takes risk away, so no block or rule refuses it.
    pulls = quote.bid_size == 0 and quote.ask_size == 0
    if not pulls:
        if block is not None and not reenters:
            return block
        if rejection := check_quote(quote) or pipeline.before_quote(quote):
            return rejection
    if reenters:
        floor.origin = Origin(trader, quote.request_id)
        blocks.reenter(badge, underlying)
        floor.origin = None
    # A hook may itself have blocked the sender.
    return blocked(trader, underlying) if trader.blocks and not pulls else None


def _keep(floor: Floor, side: Order | None, quote: Quote, price: int, size: int) -> int:
    """Keep a side that stays or shrinks at its price, and give its id. Remove any other."""
    if side is None:
        return 0
    if side.price != price or not 0 < size <= side.open:
        floor.shrink(side, 0)
        return 0
    if side.trader is not quote.trader:
        # It now belongs to the port that sent this quote, which is the one a kill must name.
        heir = _new_side(floor, quote, side.side, price, size)
        floor.take_place(heir, side)
        side.open = 0
        return heir.id
    floor.shrink(side, size)
    side.ticket = quote.request_id
    return side.id


def _new_side(floor: Floor, quote: Quote, side: int, price: int, size: int) -> Order:
    order = Order(quote.trader, quote.book, side, price, size, quote.terms)
    order.ticket = quote.request_id
    floor.number(order)
    return order


def _place(floor: Floor, side: Order) -> bool:
    """False if the side met the away market, which removes the whole quote."""
    if not side.book.underlying.trading:
        floor.rest(side)
        return True
    return match(floor, side)
