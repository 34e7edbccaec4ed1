"""The order book: queues of orders at sorted prices, and the market around them."""

from __future__ import annotations

from bisect import bisect_right
from enum import Enum, auto
from typing import TYPE_CHECKING, Final

from venuesim.engine.instruments import BUY, SELL, Increments, Instrument, Market
from venuesim.engine.orders import UNLIMITED, Capacity, Order

if TYPE_CHECKING:
    from venuesim.engine.hooks import Hook
    from venuesim.engine.interest import RestingInterest
    from venuesim.engine.members import Badge

_SPARE_LEVELS: Final = 32


class Level:
    """The orders at one price, oldest first. They link to each other, so any can leave at once."""

    def __init__(self, side: int, price: int, increments: Increments) -> None:
        self.price = price
        # Higher is keener, on either side.
        self.rank = side * price
        # A legging order's penny price shows at the increment.
        self.displayed_at = increments.round_away(side, price)
        self.first: Order | None = None
        self.last: Order | None = None
        self.worse: Level | None = None
        self.shown = 0
        # The parts of `shown` that the options feed reports apart.
        self.customer = 0
        self.professional = 0
        # The parts that show a step behind, at `slid_to`; that are pegs; and that are both.
        self.slid = 0
        self.slid_to = 0
        self.pegged = 0
        self.slid_pegs = 0

    def shown_at(self) -> int:
        """The best price at which any of it shows."""
        return self.displayed_at if self.shown > self.slid else self.slid_to

    def unpegged_price(self) -> int:
        """The same without its pegs, or 0."""
        if self.shown - self.pegged > self.slid - self.slid_pegs:
            return self.displayed_at
        return self.slid_to if self.slid > self.slid_pegs else 0

    def show(self, order: Order, change: int) -> None:
        order.shown += change
        self.shown += change
        if order.terms.tallied:
            self.tally(order, change)

    def tally(self, order: Order, change: int) -> None:
        terms = order.terms
        if terms.capacity is Capacity.CUSTOMER:
            self.customer += change
        elif terms.capacity is Capacity.PROFESSIONAL:
            self.professional += change
        if terms.peg is not None:
            self.pegged += change
        if order.slid_to:
            self.slid_to = order.slid_to
            self.slid += change
            if terms.peg is not None:
                self.slid_pegs += change

    def swap(self, order: Order, heir: Order) -> None:
        """Put `heir` straight behind `order`, and give it that order's displayed size."""
        heir.level, heir.ahead, heir.behind = self, order, order.behind
        if order.behind is None:
            self.last = heir
        else:
            order.behind.ahead = heir
        order.behind = heir
        self.show(heir, order.shown)
        self.show(order, -order.shown)

    def orders(self) -> list[Order]:
        orders = []
        order = self.first
        while order is not None:
            orders.append(order)
            order = order.behind
        return orders

    def next(self) -> Level | None:
        """The next worse price that has orders."""
        level = self.worse
        while level is not None and level.first is None:
            level = level.worse
        return level


class BookSide:
    """The bids or the offers.

    Quotes keep returning to the same few prices, so an emptied level stays in the chain until
    empty ones outnumber the rest. Only a price not seen lately pays for a sorted insert.
    """

    def __init__(self, side: int, increments: Increments) -> None:
        self.side = side
        self.best: Level | None = None
        self._increments = increments
        self._levels: dict[int, Level] = {}
        # In order, so the best is last, where an insert moves the fewest.
        self._ranks: list[int] = []
        self._occupied = 0

    def add(self, order: Order, shown: int) -> bool:
        """Join the back of the queue at its price. False if that can move no quote and no peg."""
        level = self._levels.get(order.price)
        if level is None:
            level = self._insert(order.price)
        last = level.last
        if last is None:
            level.first = order
            self._occupied += 1
            if self.best is None or level.rank > self.best.rank:
                self.best = level
        else:
            last.behind = order
            order.ahead = last
        level.last = order
        order.level = level
        order.shown = shown
        level.shown += shown
        if order.terms.tallied:
            level.tally(order, shown)
        best = self.best
        return best is None or best is level or best.shown <= best.slid + best.pegged

    def remove(self, order: Order, level: Level) -> bool:
        """False if that can move no quote and no peg."""
        best = self.best
        level.shown -= order.shown
        if order.terms.tallied:
            level.tally(order, -order.shown)
        order.shown = 0
        ahead, behind = order.ahead, order.behind
        order.level = order.ahead = order.behind = None
        if behind is None:
            level.last = ahead
        else:
            behind.ahead = ahead
        if ahead is None:
            level.first = behind
        else:
            ahead.behind = behind
        if level.first is None:
            self._occupied -= 1
            if level is best:
                self.best = level.next() if self._occupied else None
        return best is None or best is level or best.shown <= best.slid + best.pegged

    def best_shown(self) -> Level | None:
        level = self.best
        while level is not None and level.shown == 0:
            level = level.next()
        return level

    def levels(self) -> list[Level]:
        levels = []
        level = self.best
        while level is not None:
            levels.append(level)
            level = level.next()
        return levels

    def orders(self) -> list[Order]:
        return [order for level in self.levels() for order in level.orders()]

    def _insert(self, price: int) -> Level:
        if len(self._levels) > 2 * self._occupied + _SPARE_LEVELS:
            self._drop_empty_levels()
        level = self._levels[price] = Level(self.side, price, self._increments)
        index = bisect_right(self._ranks, level.rank)
        if index < len(self._levels) - 1:
            better = self._levels[self.side * self._ranks[index]]
            level.worse, better.worse = better.worse, level
        elif index:
            level.worse = self._levels[self.side * self._ranks[-1]]
        self._ranks.insert(index, level.rank)
        return level

    def _drop_empty_levels(self) -> None:
        levels = self.levels()
        for level in levels:
            level.worse = level.next()
        self._levels = {level.price: level for level in levels}
        self._ranks = [level.rank for level in reversed(levels)]


class Book:
    """One instrument's orders, with the prices that rules refer to. A price of 0 means none."""

    def __init__(self, instrument: Instrument, underlying: Underlying) -> None:
        self.instrument = instrument
        self.underlying = underlying
        self.bids = BookSide(BUY, instrument.increments)
        self.asks = BookSide(SELL, instrument.increments)
        # Open but in no queue: stops, and orders that wait for a cross.
        self.waiting: dict[int, Order] = {}
        self.interests: dict[Badge, RestingInterest] = {}
        # A strategy's legs' books, in leg order.
        self.legs: list[Book] = []
        self.away_bid = 0
        self.away_ask = 0
        # What can be routed to, by side. A side that is not here has no end.
        self.away_sizes: dict[int, int] | None = None
        # The national best bid and offer, as of the last command.
        self.bid = 0
        self.ask = 0
        self.last_sale = 0
        self.closing_price = 0
        # Nothing may trade outside these.
        self.lower_band = 0
        self.upper_band = UNLIMITED
        self.limit_state = False
        self.watchers: list[Hook] = []
        # How many of those also want changes behind the best displayed prices.
        self.depth_watchers = 0
        self.changed = False

    def side(self, side: int) -> BookSide:
        return self.bids if side == BUY else self.asks

    def away(self, side: int) -> int:
        return self.away_bid if side == BUY else self.away_ask

    def national(self, side: int) -> int:
        return self.bid if side == BUY else self.ask

    def displayed(self, side: int) -> int:
        """Our best displayed price."""
        level = self.side(side).best_shown()
        return 0 if level is None else level.shown_at()

    def inside_bands(self, side: int, price: int) -> int:
        """The price, or the band if it is keener than that."""
        if side == BUY:
            return min(price, self.upper_band)
        return max(price, self.lower_band) if self.lower_band else price

    def update_national(self) -> None:
        bids, asks = self.bids.best_shown(), self.asks.best_shown()
        bid = 0 if bids is None else bids.shown_at()
        ask = 0 if asks is None else asks.shown_at()
        self.bid = self.away_bid if self.away_bid > bid else bid
        self.ask = self.away_ask if ask == 0 or 0 < self.away_ask < ask else ask

    def orders(self) -> list[Order]:
        """Everything open, oldest first."""
        orders = [*self.bids.orders(), *self.asks.orders(), *self.waiting.values()]
        return sorted(orders, key=lambda order: order.reference)


def keener(side: int, price: int, other: int) -> int:
    """The better of two bids or of two offers, where 0 is none."""
    return other if price == 0 or (other != 0 and side * other > side * price) else price


def capped(side: int, price: int, limit: int) -> int:
    """The less keen of the two."""
    return price if side * price <= side * limit else limit


class Phase(Enum):
    CLOSED = auto()
    # Options before the open: orders queue and nothing trades.
    PRE_OPEN = auto()
    PRE_MARKET = auto()
    OPEN = auto()
    AFTER_HOURS = auto()


class Underlying:
    """What opens, halts and is purged as one: a stock, or a class of options."""

    def __init__(self, id: int, symbol: str, market: Market, pro_rata: bool = False) -> None:
        self.id = id
        self.symbol = symbol
        self.market = market
        self.is_stock = market is Market.EQUITIES
        self.pro_rata = pro_rata
        self.books: list[Book] = []
        self.strategies: list[Book] = []
        self.phase = Phase.CLOSED
        self.halted = False
        # A recorded day supplies its crosses and its pauses, and the venue adds none.
        self.replayed = False
        # Whether orders match as they arrive.
        self.trading = False
        # Trading, and between the open and the close.
        self.in_session = False
        self._trading_time = 0
        self._since = 0
        # Numbers its quotes and purges, so that a client can order them across ports.
        self.sequence = 0
        # The match numbers of its trades that staff have broken.
        self.busted: set[int] = set()
        # Only the hooks that apply here and that define each method.
        self.before_order: list[Hook] = []
        self.before_ordinary_order: list[Hook] = []
        self.before_quote: list[Hook] = []
        self.after_fills: list[Hook] = []

    def set_state(self, now: int, phase: Phase, halted: bool) -> None:
        self._trading_time = self.trading_time(now)
        self._since = now
        self.phase = phase
        self.halted = halted
        self.trading = not halted and phase is not Phase.CLOSED and phase is not Phase.PRE_OPEN
        self.in_session = self.trading and phase is Phase.OPEN

    def trading_time(self, now: int) -> int:
        """How long it has been trading today."""
        return self._trading_time + (now - self._since if self.trading else 0)

    def next_sequence(self) -> int:
        self.sequence += 1
        return self.sequence
