"""Who trades: firms, their market-maker badges and their ports."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Final

from venuesim.engine.instruments import Market
from venuesim.engine.reasons import Cause, Why

if TYPE_CHECKING:
    from venuesim.engine.book import Underlying
    from venuesim.engine.interest import QuotingTime
    from venuesim.engine.orders import OpenOrders, Order

# The highest percentage that SQF can carry, and the accepted way to opt out of that threshold.
UNREACHABLE: Final = 0xFFFF


@dataclass(frozen=True)
class Limits:
    """A badge's thresholds in one option class. None is off."""

    window: int
    percentage: int
    volume: int | None = None
    delta: int | None = None
    vega: int | None = None
    # Where this is set, it replaces all of the above.
    contract_limit: int | None = None


class Firm:
    def __init__(self, id: str, clearing_firm: str = "", notify_clearing: bool = False) -> None:
        self.id = id
        self.clearing_firm = clearing_firm
        self.notify_clearing = notify_clearing
        # Shared by firms that are affiliates of each other.
        self.affiliation = ""
        self.traders: list[Trader] = []
        self.badges: dict[str, Badge] = {}
        self.groups: dict[str, Group] = {}


class Badge:
    def __init__(self, id: str, firm: Firm, limits: Limits) -> None:
        self.id = id
        self.firm = firm
        self.default_limits = limits
        self.class_limits: dict[str, Limits] = {}
        # Those whose interest the thresholds count and purge: SQF and OTTO ports, never FIX.
        self.traders: list[Trader] = []
        # The contract-limit counters.
        self.contracts: dict[Underlying, int] = {}
        self.quoting_times: dict[Underlying, QuotingTime] = {}
        firm.badges[id] = self

    def limits(self, underlying: Underlying) -> Limits:
        return self.class_limits.get(underlying.symbol, self.default_limits)


@dataclass
class Group:
    """A firm's name for several of its identifiers."""

    id: str
    badges: list[Badge]
    # The traders of each identifier in it.
    members: list[list[Trader]]


class Trader:
    """One port under one MPID and at most one badge: the smallest thing that can be blocked."""

    def __init__(
        self,
        firm: Firm,
        port: str,
        market: Market,
        *,
        badge: Badge | None = None,
        account: str = "",
        mnemonic: str = "",
        mpid: str = "",
        quotes: bool = False,
        thresholds: bool = False,
    ) -> None:
        self.firm = firm
        self.port = port
        self.market = market
        self.badge = badge
        self.account = account or firm.id
        self.mnemonic = mpid or mnemonic or firm.id
        # Who it is to self-match prevention. A port's own mnemonic is only a name for its firm.
        self.mpid = mpid or firm.id
        # All its interest is quotes and sweeps (SQF), or all of it is orders.
        self.quotes = quotes
        self.thresholds = thresholds and badge is not None
        # The venue itself quotes for it, and it has no connection.
        self.simulated = False
        # Indexed so that a purge costs what it removes.
        self.orders: dict[Underlying, OpenOrders] = {}
        # The key None holds the blocks that cover every underlying.
        self.blocks: dict[Underlying | None, list[Block]] = {}
        firm.traders.append(self)
        if badge is not None and thresholds:
            badge.traders.append(self)

    def open_orders(self, underlying: Underlying | None = None) -> list[Order]:
        """Resting and waiting orders and quote sides, oldest first."""
        if underlying is not None:
            return self.orders[underlying].oldest_first() if underlying in self.orders else []
        found = [order for orders in self.orders.values() for order in orders.oldest_first()]
        return sorted(found, key=lambda order: order.id)


@dataclass(eq=False)
class Block:
    """Keeps some traders of one firm out of one underlying, or of all, until it is lifted."""

    cause: Cause
    why: Why
    firm: Firm
    traders: list[Trader] = field(default_factory=list)
    underlying: Underlying | None = None
    badge: Badge | None = None
    since: int = 0
    # The traders of each identifier that a kill named, which staff may re-admit one at a time.
    parts: list[list[Trader]] = field(default_factory=list)
    # The sequence number that each of its purges was announced with.
    sequences: dict[tuple[Badge, Underlying], int] = field(default_factory=dict)

    def badges(self) -> list[Badge]:
        return list(dict.fromkeys(each.badge for each in self.traders if each.badge))


@dataclass(frozen=True)
class Origin:
    """The wire request behind a command, so that its notices can quote the request's id."""

    trader: Trader
    request_id: bytes
