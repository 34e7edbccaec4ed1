"""What happens to orders and quotes.

Events are read after their command has finished, when an order may have moved on, so each keeps
its own copy of the figures that can change. Rarer events are in `notices`.
"""

from __future__ import annotations

from enum import Enum, auto

from venuesim.engine.book import Book
from venuesim.engine.orders import Cross, Order, Quote, SelfMatch
from venuesim.engine.reasons import CancelReason, Why


class Event:
    # Stamped by `Floor.emit`.
    time: int = 0


class OrderEvent(Event):
    def __init__(self, order: Order) -> None:
        self.order = order


class Accepted(OrderEvent):
    def __init__(self, order: Order) -> None:
        self.order = order
        self.price = order.price
        self.open = order.open


class Replaced(OrderEvent):
    """`order` took over from `original`. Nothing is open if the chain had already filled."""

    def __init__(self, order: Order, original: Order) -> None:
        self.order = order
        self.original = original
        self.price = order.price
        self.open = order.open


class Role(Enum):
    MAKER = auto()
    TAKER = auto()
    CROSS = auto()


class Executed(OrderEvent):
    """One side of a trade. A complex order gets one for each leg, then one for the strategy."""

    def __init__(
        self, order: Order, book: Book, side: int, price: int, quantity: int, role: Role
    ) -> None:
        self.order = order
        self.book = book
        self.side = side
        self.price = price
        self.quantity = quantity
        self.role = role
        self.left = 0
        # The same on both sides of a trade.
        self.match = 0
        # The same for every trade of one order at one price.
        self.cross_id = 0
        self.cross: Cross | None = None
        # How much of the fill was on display, and under which reference.
        self.shown = 0
        self.reference = 0
        # The position of `book` in the strategy, or -1 if this is not a leg.
        self.leg = -1
        self.legging = False
        self.against_complex = False
        self.against_legging = False
        # The badge's size on that side just before; 0 if the thresholds do not count this fill.
        self.counted_size = 0
        # The id of the quote as it then stood.
        self.ticket = order.ticket


class Canceled(OrderEvent):
    def __init__(self, order: Order, quantity: int, reason: CancelReason, why: Why | None) -> None:
        self.order = order
        self.quantity = quantity
        self.left = order.open
        self.reason = reason
        self.why = why
        self.prevented: Prevented | None = None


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


class Displayed(Event):
    """A stock order's displayed size changed by something other than a trade."""

    def __init__(self, order: Order, change: int) -> None:
        self.order = order
        self.reference = order.reference
        self.price = order.price
        self.change = change
        self.left = order.shown


class TopChanged(Event):
    """Something happened in an option's book, so its best bid and offer may have moved."""

    def __init__(self, book: Book) -> None:
        self.book = book
