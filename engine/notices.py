"""Events about anything wider than one order. Hooks see these in `on_notice`."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from enum import Enum, auto

from venuesim.engine.book import Book, Underlying
from venuesim.engine.events import Event
from venuesim.engine.members import Badge, Block, Firm, Limits, Origin, Trader
from venuesim.engine.orders import Cross, Order, Quote
from venuesim.engine.reasons import CancelReason, Category, Cause, Why


class Notice(Event):
    pass


@dataclass
class Rejected(Notice):
    """`request` is None for a message that never became an order or a quote."""

    trader: Trader
    why: Why
    request: Order | Quote | None = None
    # Given for an order that the engine refused.
    category: Category | None = None


@dataclass
class QuoteRemoved(Notice):
    badge: Badge
    book: Book
    reason: CancelReason
    why: Why
    sequence: int


@dataclass
class Purged(Notice):
    badge: Badge
    underlying: Underlying
    cause: Cause
    why: Why
    sequence: int
    origin: Origin | None


@dataclass
class Reentered(Notice):
    badge: Badge
    underlying: Underlying
    by_staff: bool
    origin: Origin | None
    # Those of the badge's traders that can now trade there, and so are to be told.
    free: list[Trader]


@dataclass
class Blocked(Notice):
    """A kill, a multi-trigger purge or a client's own disable has been processed."""

    block: Block
    origin: Origin | None
    # As they were then. Staff may since have re-admitted some.
    traders: list[Trader]


@dataclass
class Unblocked(Notice):
    """`freed` are its traders that no other such block still holds."""

    block: Block
    freed: list[Trader]


@dataclass
class LimitsSet(Notice):
    badge: Badge
    underlying: Underlying
    limits: Limits
    previous: Limits


@dataclass
class Replenished(Notice):
    badge: Badge
    underlying: Underlying
    counter: int


@dataclass
class ClearingNotice(Notice):
    clearing_firm: str
    firm: Firm
    why: Why


class Milestone(Enum):
    START = auto()
    OPEN = auto()
    CLOSE = auto()
    END = auto()


@dataclass
class DayReached(Notice):
    milestone: Milestone
    # The venue started later than this, so no cross follows.
    already_past: bool


@dataclass
class NewDay(Notice):
    date: datetime.date


@dataclass
class Halted(Notice):
    underlying: Underlying
    why: Why
    # A volatility pause, which ends by itself.
    pause: bool


@dataclass
class Resumed(Notice):
    underlying: Underlying


@dataclass
class Crossed(Notice):
    """Follows the cross's executions. Price and quantity are 0 if nothing traded."""

    book: Book
    cross: Cross
    price: int
    quantity: int
    match: int


@dataclass
class AwayQuoted(Notice):
    book: Book
    bid: int
    ask: int


@dataclass
class AwayTraded(Notice):
    book: Book
    price: int
    size: int


@dataclass(frozen=True)
class Party:
    """One side of a trade."""

    trader: Trader
    side: int


@dataclass
class Busted(Notice):
    """Staff have broken a trade. A routed fill has only one party here."""

    book: Book
    match: int
    price: int
    quantity: int
    parties: list[Party]
    reason: str
    # Whether an order-by-order feed has shown this match number.
    printed: bool


@dataclass
class BandsSet(Notice):
    """Both are 0 when no bands apply."""

    book: Book
    lower: int
    upper: int
    why: Why


@dataclass
class StrategyDefined(Notice):
    book: Book


@dataclass(frozen=True)
class Resumption:
    """The message that a login asked to start from, if any; the one it got; how many were old."""

    asked: int | None
    granted: int
    replayed: int


@dataclass
class Connected(Notice):
    firm: Firm
    port: str
    resumption: Resumption = Resumption(None, 0, 0)


@dataclass
class Disconnected(Notice):
    firm: Firm
    port: str
    reason: str


@dataclass
class Alert(Notice):
    """For people only. With no firm it is public, unless it is for staff alone."""

    why: Why
    firm: Firm | None = None
    staff_only: bool = False


@dataclass
class BurstEnded(Notice):
    """What a burst traded. It names the badges that it met, so only staff see it."""

    why: Why
    underlying: Underlying
    contracts: int
    badges: list[str]


@dataclass
class Finding(Notice):
    """Something in a client's conduct. A fault would hurt in production; a note may be a policy."""

    firm: Firm
    port: str
    is_fault: bool
    why: Why
    harm: str
    remedy: str
    # The few messages that show it, as a transcript would.
    messages: list[str]


@dataclass
class Missed(Notice):
    """Stands in for events that a reader came too late for."""

    count: int


def firm_concerned(notice: Notice) -> Firm | None:
    """The firm whose private business this is, if it is anyone's."""
    if isinstance(notice, Rejected):
        return notice.trader.firm
    if isinstance(notice, QuoteRemoved | Purged | Reentered | LimitsSet | Replenished):
        return notice.badge.firm
    if isinstance(notice, Blocked | Unblocked):
        return notice.block.firm
    if isinstance(notice, ClearingNotice | Connected | Disconnected | Alert | Finding):
        return notice.firm
    return None
