"""What happens to orders and quotes.

Events are read after their command has finished, when an order may have moved on, so each keeps
its own copy of the figures that can change. Rarer events are in `notices`. The commonest
die with their command, so a compiled build keeps one of each to use again.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import Final, NamedTuple

from mypy_extensions import mypyc_attr

from venuesim.engine.book import Book
from venuesim.engine.orders import Cross, Order, Quote, SelfMatch
from venuesim.engine.reasons import CancelReason, Why


class Event:
    # Stamped by `Floor.emit`.
    time: int = 0


class OrderEvent(Event):
    def __init__(self, order: Order) -> None:
        self.order = order


@mypyc_attr(free_list_len=1)
class Accepted(OrderEvent):
    def __init__(self, order: Order) -> None:
        self.order = order
        self.price = order.price
        self.open = order.open


class Replaced(OrderEvent):
    """`order` took over from `original`. Nothing is open if the chain had already filled."""

    kept_place: bool = False

    def __init__(self, order: Order, original: Order) -> None:
        self.order = order
        self.original = original
        self.price = order.price
        self.open = order.open


class Role(Enum):
    MAKER = auto()
    TAKER = auto()
    CROSS = auto()
    # Against the away market.
    ROUTED = auto()


# Looking a member up on its enum is slow in Python 3.11, and every fill needs one.
MAKER: Final = Role.MAKER
TAKER: Final = Role.TAKER


class Executed(OrderEvent):
    """One side of a trade. A complex order gets one for each leg, then one for the strategy."""

    # The same on both sides of a trade.
    match: int = 0
    # The same for every trade of one order at one price.
    cross_id: int = 0
    cross: Cross | None = None
    left: int = 0
    # How much of the fill was on display.
    shown: int = 0
    # It was on display at another price.
    slid: bool = False
    # The resting side was a peg at the midpoint.
    at_midpoint: bool = False
    # The position of `book` in the strategy, or -1 if this is not a leg.
    leg: int = -1
    legging: bool = False
    against_complex: bool = False
    against_legging: bool = False
    # The badge's size on that side just before; 0 if the thresholds do not count this fill.
    counted_size: int = 0

    def __init__(self, order: Order, price: int, quantity: int, role: Role) -> None:
        """For a leg, `order` is the order in the leg's book, and the event is its parent's."""
        self.order = order.parent or order
        self.book = order.book
        self.side = order.side
        self.price = price
        self.quantity = quantity
        self.role = role
        self.reference = order.reference
        # The id of the quote as it then stood.
        self.ticket = order.ticket
        # The order's size with its fills, before a cancel of the rest lowers it.
        self.total = self.order.quantity


@mypyc_attr(free_list_len=1)
class Canceled(OrderEvent):
    prevented: Prevented | None = None

    def __init__(self, order: Order, quantity: int, reason: CancelReason, why: Why | None) -> None:
        self.order = order
        self.quantity = quantity
        self.left = order.open
        self.reason = reason
        self.why = why


class Prevented:
    """The trade that self-match prevention stopped."""

    def __init__(self, quantity: int, price: int, role: Role, strategy: SelfMatch) -> None:
        self.quantity = quantity
        self.price = price
        self.role = role
        self.strategy = strategy


class Repriced(OrderEvent):
    def __init__(self, order: Order, why: Why) -> None:
        self.order = order
        self.price = order.price
        self.open = order.open
        self.reference = order.reference
        self.why = why


class Refreshed(OrderEvent):
    """A reserve order showed its next part."""

    def __init__(self, order: Order) -> None:
        self.order = order
        self.shown = order.shown
        self.reference = order.reference


class Elected(OrderEvent):
    """A stop order's price was reached."""


class Quoted(Event):
    def __init__(self, quote: Quote) -> None:
        self.quote = quote


@mypyc_attr(free_list_len=1)
class Displayed(Event):
    """A stock order's displayed size changed by something other than a trade. Only for a feed."""

    def __init__(self, order: Order, change: int) -> None:
        self.order = order
        self.reference = order.reference
        self.price = order.slid_to or order.price
        self.change = change
        self.left = order.shown


class Imbalance(Event):
    """How a stock's cross would come out if it ran now. Only for a feed. A price of 0 is none."""

    def __init__(self, book: Book, cross: Cross, outlook: Outlook) -> None:
        self.book = book
        self.cross = cross
        self.outlook = outlook


class Outlook(NamedTuple):
    reference: int
    # What pairs at the reference price, and what is left over: above zero if it is buying.
    paired: int
    surplus: int
    near: int
    far: int


@mypyc_attr(free_list_len=1)
class TopChanged(Event):
    """Something happened in an option's book, so its best bid and offer may have moved."""

    def __init__(self, book: Book) -> None:
        self.book = book
