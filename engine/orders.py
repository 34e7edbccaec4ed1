"""The trading commands: orders, and two-sided quotes."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Final

if TYPE_CHECKING:
    from venuesim.engine.book import Book, Level
    from venuesim.engine.interest import RestingInterest
    from venuesim.engine.members import Trader

# A market order's price is `side * UNLIMITED`, so it needs no case of its own in matching.
UNLIMITED: Final = 1 << 40
MAX_PRICE: Final = 1_999_999_900
MAX_QUANTITY: Final = 999_999


class TimeInForce(Enum):
    DAY = auto()
    # Before the open and after the close too; stocks only.
    EXTENDED = auto()
    GTC = auto()
    IOC = auto()
    FOK = auto()


class Cross(Enum):
    OPENING = auto()
    CLOSING = auto()
    HALT = auto()


class Capacity(Enum):
    CUSTOMER = auto()
    PROFESSIONAL = auto()
    MARKET_MAKER = auto()
    OTHER = auto()


class SelfMatch(Enum):
    DECREMENT_BOTH = "decrement-both"
    CANCEL_OLDEST = "cancel-oldest"
    CANCEL_NEWEST = "cancel-newest"


class SelfMatchLevel(Enum):
    """How closely two orders' owners must be related for self-match prevention to part them."""

    MPID = auto()
    ORGANISATION = auto()
    AFFILIATE = auto()


class Sliding(Enum):
    """What an order that was repriced so as not to lock a quote does when that quote moves off."""

    STAYS = auto()
    FOLLOWS = auto()


class PegKind(Enum):
    PRIMARY = auto()
    MARKET = auto()
    MIDPOINT = auto()
    MARKET_MAKER = auto()


@dataclass(frozen=True)
class Peg:
    kind: PegKind
    # Added to the reference price, whichever side the order is on.
    offset: int = 0


@dataclass(frozen=True)
class Discretion:
    """How far beyond its price an order will trade. With a peg, `limit` is a cap, or 0 for none."""

    limit: int
    peg: Peg | None = None


@dataclass(frozen=True)
class Reserve:
    """How much of an order shows: `initial` at first, then between `low` and `high`."""

    initial: int
    low: int
    high: int
    step: int = 1
    after_every_fill: bool = False
    # The next part shows once less than this is on display.
    least: int = 1


@dataclass(unsafe_hash=True)
class Terms:
    """An order's instructions. Many orders share one of these, so replace it; never change it."""

    time_in_force: TimeInForce = TimeInForce.DAY
    # Nanoseconds after which it expires; 0 for none.
    lifetime: int = 0
    market: bool = False
    # It waits for this cross, and what that leaves is cancelled unless it `outlasts_cross`.
    cross: Cross | None = None
    outlasts_cross: bool = False
    imbalance_only: bool = False
    iso: bool = False
    post_only: bool = False
    hidden: bool = False
    attributable: bool = False
    reserve: Reserve | None = None
    # Orders with a minimum rest undisplayed. MAX_QUANTITY means all-or-none.
    minimum: int = 0
    stop_price: int = 0
    # A peg's limit is its cap. One with no cap has a market order's.
    peg: Peg | None = None
    discretion: Discretion | None = None
    # With none, an order that would lock a quote is cancelled.
    sliding: Sliding | None = None
    routes: bool = False
    # A market order that may fill only so far from the NBBO.
    collared: bool = False
    capacity: Capacity = Capacity.OTHER
    self_match: SelfMatch | None = None
    self_match_level: SelfMatchLevel = SelfMatchLevel.MPID
    self_match_group: str = ""
    # A complex order whose legs must also stay inside the away market.
    national: bool = False
    quote: bool = False
    legging: bool = False
    # It is part of a recorded day, so no rule may touch it.
    recorded: bool = False
    # Worked out once, since every order is asked these.
    immediate: bool = field(init=False)
    ordinary: bool = field(init=False)
    undisplayed: bool = field(init=False)
    # A level keeps its displayed size apart from the rest.
    tallied: bool = field(init=False)
    # Something must keep an eye on it for as long as it is open.
    watched: bool = field(init=False)
    # It may trade beyond its price, or beyond our book.
    reaches_out: bool = field(init=False)

    def __post_init__(self) -> None:
        self.immediate = self.time_in_force in (TimeInForce.IOC, TimeInForce.FOK)
        pegged, discretionary = self.peg is not None, self.discretion is not None
        self.ordinary = not (self.market or pegged)
        self.undisplayed = self.hidden or self.minimum != 0
        public = self.capacity in (Capacity.CUSTOMER, Capacity.PROFESSIONAL)
        self.tallied = public or pegged or self.sliding is not None
        self.watched = self.minimum != 0 or self.lifetime != 0 or pegged or discretionary
        self.reaches_out = discretionary or self.routes

    def is_pegged_to(self, kind: PegKind) -> bool:
        return self.peg is not None and self.peg.kind is kind


@lru_cache(maxsize=4096)
def shared(terms: Terms) -> Terms:
    """One copy of equal terms, since a million resting orders have only a few between them."""
    return terms


DAY_ORDER: Final = Terms()
QUOTE_SIDE: Final = Terms(capacity=Capacity.MARKET_MAKER, quote=True)
SWEEP: Final = Terms(TimeInForce.IOC, capacity=Capacity.MARKET_MAKER)


class Order:
    """An order, a sweep or one side of a quote: a command at first, then an entry in a book."""

    __slots__ = (
        "ahead",
        "behind",
        "book",
        "client_id",
        "expires",
        "id",
        "interest",
        "leg",
        "level",
        "limit",
        "newer",
        "older",
        "open",
        "owner",
        "parent",
        "price",
        "progress",
        "quantity",
        "reference",
        "replaces",
        "reserve_since",
        "shown",
        "side",
        "slid_to",
        "terms",
        "ticket",
        "trader",
    )

    def __init__(
        self, trader: Trader, book: Book, side: int, price: int, quantity: int, terms: Terms
    ) -> None:
        self.trader = trader
        self.book = book
        self.side = side
        self.terms = terms
        # `limit` is what the client asked for; a hook may make `price` less keen.
        self.limit = self.price = side * UNLIMITED if terms.market else price
        # The total for a chain of replacements: what is open plus what is used up.
        self.quantity = quantity
        self.open = quantity
        self.shown = 0
        # The price at which it shows, where that is a step behind the one at which it trades.
        self.slid_to = 0
        self.id = 0
        # Its place in time, and its name on the feed. A new one is drawn when priority is lost.
        self.reference = 0
        # The first reference of a reserve order that has since been refreshed, or 0.
        self.reserve_since = 0
        # When its lifetime ends. A gateway may set it, so that a change does not extend it.
        self.expires = 0
        # What its owner calls it, as it came off the wire.
        self.client_id: object = None
        # Whatever its gateway needs to report on it.
        self.ticket: Any = None
        # For drop copies, once it has traded or been modified: the id that its client knows, and
        # the size and value of its fills.
        self.progress: Any = None
        # Set while hooks look at a replacement.
        self.replaces: Order | None = None
        # The complex order of which this is leg number `leg`.
        self.parent: Order | None = None
        self.leg = 0
        self.interest: RestingInterest | None = None
        self.level: Level | None = None
        self.ahead: Order | None = None
        self.behind: Order | None = None
        # Its place among its trader's, while it rests or waits.
        self.owner: OpenOrders | None = None
        self.older: Order | None = None
        self.newer: Order | None = None

    @property
    def symbol(self) -> str:
        return self.book.instrument.symbol

    def has_limit(self) -> bool:
        return abs(self.limit) != UNLIMITED

    def undisplayed_since(self) -> int:
        """The place in time of its undisplayed size, which a refresh does not cost it."""
        return self.reserve_since or self.reference

    def least(self) -> int:
        """The smallest execution that it will take."""
        if self.terms.immediate and self.terms.time_in_force is TimeInForce.FOK:
            return self.open
        return min(self.terms.minimum, self.open)


class OpenOrders:
    """One trader's in one underlying. They link to each other, so any can leave at once."""

    def __init__(self) -> None:
        self.count = 0
        self._newest: Order | None = None

    def add(self, order: Order) -> None:
        order.owner, order.older = self, self._newest
        if self._newest is not None:
            self._newest.newer = order
        self._newest = order
        self.count += 1

    def remove(self, order: Order) -> None:
        older, newer = order.older, order.newer
        order.owner = order.older = order.newer = None
        if newer is None:
            self._newest = older
        else:
            newer.older = older
        if older is not None:
            older.newer = newer
        self.count -= 1

    def newest(self, most: int) -> list[Order]:
        """Newest first."""
        found: list[Order] = []
        order = self._newest
        while order is not None and len(found) < most:
            found.append(order)
            order = order.older
        return found

    def oldest_first(self) -> list[Order]:
        return self.newest(self.count)[::-1]


def client_name(id: object) -> str | None:
    """An order's `client_id` as text."""
    if isinstance(id, bytes):
        return id.decode("latin-1").rstrip()
    return None if id is None else str(id)


class Quote:
    """A badge's bid and offer in one series. A size of 0 means no such side."""

    def __init__(
        self, trader: Trader, book: Book, bid: int, bid_size: int, ask: int, ask_size: int
    ) -> None:
        self.trader = trader
        self.book = book
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size
        self.terms = QUOTE_SIDE
        self.reenter = False
        self.request_id = b""
        # Filled in once it is accepted.
        self.sequence = 0
        self.bid_id = 0
        self.ask_id = 0
