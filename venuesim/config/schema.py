"""Every key of the venue file."""

import datetime
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, Literal, cast

from msgspec import Meta, defstruct, field

from venuesim.config.typed import name_of
from venuesim.engine.commands import Count
from venuesim.engine.day import CLOSE, START
from venuesim.engine.instruments import STANDARD_MULTIPLIER, Market
from venuesim.engine.orders import SelfMatch, Sliding
from venuesim.engine.units import HOUR, SECOND, Duration, Percent, Price, TimeOfDay
from venuesim.protocols.declaration import Protocol
from venuesim.protocols.registry import FEEDS, LISTENERS, declared_as
from venuesim.protocols.soup.session import IDLE_LIMIT
from venuesim.risk.settings import (
    FILED_WINDOW_CAP,
    AccessSettings,
    LopSettings,
    MultiTriggerSettings,
    Section,
)

# The lengths are those of the shortest wire field that must hold each.
FirmId = Annotated[str, name_of(4)]
BadgeId = Annotated[str, name_of(4)]
PortName = Annotated[str, name_of(6)]
Root = Annotated[str, name_of(6)]
Symbol = Annotated[str, name_of(8, symbol=True)]
Name = Annotated[str, name_of(32)]
TcpPort = Annotated[int, Meta(ge=0, le=65535)]
Id = Annotated[int, Meta(ge=1, le=0x7FFF_FFFF)]
Multiplier = Annotated[int, Meta(ge=1, le=0xFFFF)]

if TYPE_CHECKING:
    ProtocolKey = str
else:
    ProtocolKey = Literal[tuple(LISTENERS)]


def request_key(feed: str) -> str:
    """The key of `[listen]` for a feed's MoldUDP64 re-requests, which come over UDP."""
    return f"{feed}_requests"


DEFAULT_PORTS = {
    "control": 8600,
    **{key: protocol.tcp_port for key, protocol in LISTENERS.items()},
    **{request_key(key): protocol.request_port for key, protocol in FEEDS.items()},
}


# Directories give a year in two digits.
LAST_YEAR = 2099


class Clock(Section):
    date: datetime.date = datetime.date(2027, 1, 4)
    start: TimeOfDay = TimeOfDay(12 * HOUR)
    mode: Literal["live", "manual"] = "live"
    schedule: Literal["always-open", "trading-day"] = "always-open"
    close: TimeOfDay = TimeOfDay(CLOSE)
    # Whether a stock's crosses stop taking orders some minutes beforehand, as Nasdaq's do.
    cross_cutoffs: bool = False
    # When the next day begins by itself, and what its clock then says.
    next_day_at: TimeOfDay | None = None
    next_day_start: TimeOfDay | None = None

    def next_start(self) -> TimeOfDay:
        if self.next_day_start is not None:
            return self.next_day_start
        return TimeOfDay(START) if self.schedule == "trading-day" else self.start


class Addresses(Section):
    """A host, and a field of its own for each key's port number."""

    host: str = "127.0.0.1"

    def number(self, key: str) -> int | None:
        number: int | None = getattr(self, key)
        return number


def _addresses(name: str, keys: Iterable[str]) -> type[Addresses]:
    fields: list[Any] = [(key, TcpPort | None, None) for key in keys]
    return cast(type[Addresses], defstruct(name, fields, bases=(Addresses,), module=__name__))


if TYPE_CHECKING:
    Listen = Addresses
    Mold = Addresses
else:
    Listen = _addresses("Listen", DEFAULT_PORTS)
    # Where each feed's datagrams go. A feed with no port here is not sent.
    Mold = _addresses("Mold", FEEDS)


class Control(Section):
    staff_token: Annotated[str, Meta(min_length=1)] = "staff"
    # Names that the control API may be reached by, beyond localhost and the listen host.
    hosts: list[str] = []


class Stock(Section):
    symbol: Symbol
    previous_close: Price
    tier: Literal[1, 2] = 1
    flow: bool = True


class Series(Section):
    expiry: datetime.date
    strike: Price
    type: Literal["call", "put"]
    id: Id | None = None
    previous_close: Price | None = None
    multiplier: Multiplier | None = None


class OptionClass(Section):
    underlying: Root
    underlying_price: Price | None = None
    flow: bool = True
    first_id: Id | None = None
    # Every expiry is listed at every strike, as a call and a put; `series` lists single ones.
    expiries: list[datetime.date] = []
    strikes: list[Price] = []
    series: list[Series] = []
    increments: Literal["standard", "penny", "all-penny"] = "standard"
    allocation: Literal["price-time", "pro-rata"] = "price-time"
    multiplier: Multiplier = STANDARD_MULTIPLIER


class ClassLimits(Section, kw_only=True):
    window: Duration | None = None
    percentage: Count | None = None
    volume: Count | None = None
    delta: Count | None = None
    vega: Count | None = None
    contract_limit: Count | None = None


class Badge(ClassLimits, kw_only=True):
    id: BadgeId
    multi_trigger: MultiTriggerSettings | None = None
    underlying: dict[str, ClassLimits] = {}
    # Whether the venue itself quotes as this badge, and how.
    simulated: bool = False
    quote_size: Annotated[int, Meta(ge=1, le=999_999)] = 50
    quote_width: Price | None = None
    reentry_delay: Duration = Duration(2 * SECOND)


class Group(Section):
    id: Name
    badges: list[BadgeId] = []
    ports: list[PortName] = []
    accounts: list[Name] = []
    mnemonics: list[FirmId] = []
    multi_trigger: MultiTriggerSettings | None = None


class Narrowing(Section):
    """What a drop copy is kept to. A list that is empty leaves nothing out."""

    firms: list[FirmId] = []
    ports: list[PortName] = []
    events: list[
        Literal[
            "accepted", "replaced", "repriced", "canceled", "rejected", "executed", "busted",
            "directory", "trading_action",
        ]
    ] = []  # fmt: skip


class Port(Section):
    name: PortName
    protocol: ProtocolKey
    password: str | None = None
    market: Literal["options", "equities"] | None = None
    badges: list[BadgeId] = []
    account: Name | None = None
    mnemonic: FirmId | None = None
    # More MPIDs that its orders may name.
    mpids: list[FirmId] = []
    cancel_on_disconnect: bool = False
    idle_limit: Duration = Duration(IDLE_LIMIT)
    self_match: Literal["decrement-both", "cancel-oldest", "cancel-newest"] | None = None
    locked_market: Literal["slide", "cancel"] | None = None
    access: AccessSettings | None = None
    only: Narrowing | None = None

    def declaration(self) -> Protocol:
        """Where several share its key, the checks have made sure that `market` picks one."""
        first, *others = declared_as(self.protocol)
        wanted = self.market and Market(self.market)
        return next((each for each in others if each.market is wanted), first)

    def self_match_strategy(self) -> SelfMatch | None:
        return SelfMatch(self.self_match) if self.self_match else None

    def sliding(self) -> Sliding | None:
        protocol = self.declaration()
        return (
            protocol.sliding if (self.locked_market or protocol.locked_market) == "slide" else None
        )


class Firm(Section):
    id: FirmId
    token: Annotated[str, Meta(min_length=1)] | None = None
    clearing_firm: FirmId | None = None
    notify_clearing: bool = False
    # Firms that give the same name are affiliates, for self-match prevention.
    affiliation: Name | None = None
    access: AccessSettings | None = None
    badge: list[Badge] = []
    group: list[Group] = []
    port: list[Port] = []


class Risk(Section):
    max_window: Duration = FILED_WINDOW_CAP
    default_window: Duration = Duration(10 * SECOND)
    default_percentage: Count = 500


class Flow(Section):
    enabled: bool = False
    # Actions a second, over the whole venue.
    rate: Annotated[int, Meta(ge=1, le=100_000)] = 20
    # A year's, as options are quoted.
    volatility: Percent = Percent(30_00)


class History(Section):
    """A recorded day to trade inside. Reading the venue fills in the rest from the file."""

    file: Annotated[str, Meta(min_length=1)]
    symbols: list[Symbol] = []
    checksum: str = ""


class Conduct(Section):
    """How long a client has, in real time, before there is a finding."""

    # To stop sending once it is purged or killed.
    grace: Duration = Duration(SECOND)
    # To answer a session message, or to ask for what it has missed.
    answer: Duration = Duration(5 * SECOND)
    # To come back after a purge, or after staff have re-admitted it.
    reentry: Duration = Duration(5 * SECOND)
    # To try a login after a drop. QuickFIX waits 30 s unless it is told otherwise.
    reconnect: Duration = Duration(35 * SECOND)
    # To send something, where its login agreed no interval.
    silence: Duration = Duration(15 * SECOND)


class UserHook(Section):
    target: str = field(name="class")
    settings: dict[str, Any] = {}


class Config(Section):
    seed: Annotated[int, Meta(ge=0, le=2**63 - 1)] = 0
    clock: Clock = field(default_factory=Clock)
    listen: Listen = field(default_factory=Listen)
    mold: Mold = field(default_factory=Mold)
    control: Control = field(default_factory=Control)
    risk: Risk = field(default_factory=Risk)
    lop: LopSettings = field(default_factory=LopSettings)
    flow: Flow = field(default_factory=Flow)
    history: History | None = None
    conduct: Conduct = field(default_factory=Conduct)
    # A CSV file of more stocks and series. Reading the venue folds it into the two lists below.
    instruments: str | None = None
    stock: list[Stock] = []
    option_class: list[OptionClass] = []
    firm: list[Firm] = []
    hook: list[UserHook] = []

    def ports(self) -> dict[str, tuple[Firm, Port]]:
        return {port.name: (firm, port) for firm in self.firm for port in firm.port}
