"""The control commands: one vocabulary for HTTP, `ctl`, scenarios, the console and the journal.

They name things as people do. Gateways build the same commands from wire requests.
"""

from typing import Annotated, Literal

from msgspec import UNSET, Meta, Struct, UnsetType

from venuesim.engine.units import Duration, Percent, Price, TimeOfDay, snake_case

Count = Annotated[int, Meta(ge=1, le=0xFFFF_FFFE)]


class Command(Struct, tag=snake_case, forbid_unknown_fields=True, omit_defaults=True):
    pass


class SetClock(Command):
    """Move the venue's clock forward, to a time such as 12:00:05 or by one such as +5s."""

    time: TimeOfDay


class NextDay(Command):
    """End the day and every session, and begin the next weekday."""


class AwayQuote(Command):
    """Set the other exchanges' best bid and offer."""

    instrument: str
    bid: Price | None = None
    ask: Price | None = None
    # What can be routed to. With none, there is no end to it.
    bid_size: Count | None = None
    ask_size: Count | None = None


class AwayTrade(Command):
    """Report a trade on another exchange."""

    instrument: str
    price: Price
    size: Count = 100


class SetBands(Command):
    """Pin a stock's LULD bands, or release them."""

    symbol: str
    lower: Price | None = None
    upper: Price | None = None


class Halt(Command):
    """Halt a stock and the option class of that symbol, or just one of them."""

    symbol: str
    market: Literal["options", "equities"] | None = None


class Resume(Command):
    """End a halt with a cross."""

    symbol: str
    market: Literal["options", "equities"] | None = None


class SuspendLop(Command):
    """Suspend Limit Order Protection in one stock, or in all."""

    symbol: str | None = None


class ResumeLop(Command):
    """Resume Limit Order Protection in one stock, or in all."""

    symbol: str | None = None


class Selection(Command):
    """Part of a firm. The selectors add up, and none at all means the whole firm."""

    firm: str
    accounts: list[str] = []
    ports: list[str] = []
    badges: list[str] = []
    mnemonics: list[str] = []
    groups: list[str] = []
    quotes: bool = True
    orders: bool = True
    market: Literal["options", "equities"] | None = None


class Kill(Selection):
    """Remove a firm's quotes and orders, and block new ones."""

    # Declared only so that its refusal can give the reason.
    symbol: str | None = None


class AllowReentry(Selection):
    """Lift a kill or a multi-trigger block."""


class Purge(Command):
    """Remove a badge's quotes and OTTO orders in one class, or in `*`."""

    badge: str
    underlying: str


class Reenter(Command):
    """Send a badge's re-entry indicator for one class, or for `*`."""

    badge: str
    underlying: str


class SetLimits(Command):
    """Change a badge's thresholds in one class, or in `*`."""

    badge: str
    underlying: str = "*"
    window: Duration | UnsetType = UNSET
    percentage: Count | UnsetType = UNSET
    volume: Count | UnsetType | None = UNSET
    delta: Count | UnsetType | None = UNSET
    vega: Count | UnsetType | None = UNSET
    contract_limit: Count | UnsetType = UNSET


class Replenish(Command):
    """Lower a contract-limit counter; 0 resets it and re-enters."""

    badge: str
    underlying: str
    contracts: Annotated[int, Meta(ge=0, le=0xFFFF_FFFF)] = 0


class SetMultiTrigger(Command):
    """Set or clear the multi-trigger threshold of a badge or a group."""

    firm: str
    badge: str | None = None
    group: str | None = None
    window: Duration | None = None
    triggers: Count | None = None


class Burst(Command):
    """Fire orders at the best prices across a class's series."""

    underlying: str
    orders: Annotated[int, Meta(ge=1, le=10_000)] = 20
    size: Annotated[int, Meta(ge=1, le=999_999)] = 100
    side: Literal["buy", "sell"] = "buy"
    interval: Duration = Duration(0)
    badge: str | None = None
    series: list[str] = []


class Shock(Command):
    """Drive a stock's price, by default into its LULD band."""

    symbol: str
    direction: Literal["up", "down"] = "down"
    percent: Percent | None = None


class Fill(Command):
    """Trade with a port's keenest resting orders or quotes, whatever they are."""

    port: str
    percent: Annotated[int, Meta(ge=1, le=100)] = 100
    orders: Annotated[int, Meta(ge=1, le=1000)] = 1
    pieces: Annotated[int, Meta(ge=1, le=1000)] = 1


class Breach(Command):
    """Trade with a market maker's port until a threshold purges it."""

    port: str
    multi_trigger: bool = False


class CancelOrder(Command):
    """Cancel a port's keenest resting order or quote, unasked."""

    port: str


class Bust(Command):
    """Break a trade of today."""

    instrument: str
    match: Count
    reason: Literal["erroneous", "consent", "supervisory", "external"] = "erroneous"


class Fault(Command):
    """Make one port's connection misbehave."""

    port: str
    kind: Literal[
        "drop",
        "delay",
        "stall_heartbeats",
        "split_writes",
        "refuse_logins",
        "lose_replies",
        "lose_requests",
        "test_request",
        "reject_orders",
        "lose_packets",
        "clear",
    ]
    count: Count | None = None
    bytes: Count | None = None
    delay: Duration | None = None


AnyCommand = (
    SetClock
    | NextDay
    | AwayQuote
    | AwayTrade
    | SetBands
    | Halt
    | Resume
    | SuspendLop
    | ResumeLop
    | Kill
    | AllowReentry
    | Purge
    | Reenter
    | SetLimits
    | Replenish
    | SetMultiTrigger
    | Burst
    | Shock
    | Fill
    | Breach
    | CancelOrder
    | Bust
    | Fault
)
