"""The seam between the engine and every protection, ours or a user's."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from mypy_extensions import mypyc_attr

from venuesim.engine.book import Book, Underlying
from venuesim.engine.events import Executed
from venuesim.engine.members import Badge
from venuesim.engine.notices import Notice
from venuesim.engine.orders import Order, Quote
from venuesim.engine.reasons import Rejection

if TYPE_CHECKING:
    from venuesim.engine.engine import Engine


@dataclass(frozen=True)
class Counter:
    """A figure that a rule holds against a limit, for the risk view and its gauges."""

    rule: str
    firm: str
    # The badge, group, port or firm that it is kept for.
    subject: str
    value: int
    limit: int | None
    underlying: str | None = None
    window: int | None = None


@mypyc_attr(allow_interpreted_subclasses=True)
class Hook:
    """Override only what you need: a method that is left alone is never called.

    No hook runs in the middle of matching, so the book is whole whenever one does, and stays
    whole if it raises.
    """

    # Set before `start`.
    engine: Engine
    # False spares `before_order` every order that brings its own price: all but market and peg.
    sees_ordinary_orders = True
    # False spares `after_change` the orders that come and go behind the best displayed prices.
    watches_depth = True

    def start(self) -> None:
        """Called once, before the first order."""

    def covers(self, underlying: Underlying) -> bool:
        """Whether this hook is to see that stock's or class's orders, quotes and fills."""
        return True

    def before_order(self, order: Order) -> Rejection | None:
        """Check an order, a sweep or a replacement. May make `order.price` less keen."""
        return None

    def before_quote(self, quote: Quote) -> Rejection | None:
        return None

    def after_fills(self, fills: list[Executed]) -> None:
        """Both sides of every trade that one command made in one underlying."""

    def after_change(self, book: Book) -> None:
        """A book given to `engine.watch` has changed, and its fills have been dealt with."""

    def on_notice(self, notice: Notice) -> None:
        """A purge, a kill, a halt, a disconnect or any other notice but an alert."""

    def counters(self) -> list[Counter]:
        """What this hook is counting just now."""
        return []

    def class_counters(self, badge: Badge, underlying: Underlying) -> list[Counter]:
        """What it keeps per badge and option class, so that a view can ask for just one."""
        return []
