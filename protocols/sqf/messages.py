"""SQF 9.0 messages. `seconds` and `nanoseconds` count from midnight, US Eastern."""

from decimal import Decimal
from typing import Annotated, TypedDict

from venuesim.engine.instruments import Catalog, Instrument
from venuesim.protocols.codec.kinds import (
    ZERO,
    Alpha,
    Count,
    InstrumentId,
    Opaque,
    Reserved,
    Uint,
    WirePrice,
)
from venuesim.protocols.codec.layout import Consequence, Direction, Group, Message, Record
from venuesim.protocols.codec.liquidity import Liquidity
from venuesim.protocols.codec.listings import listed_series, listed_strategy
from venuesim.protocols.codec.options_codes import Mpv, OptionSide, SystemEventCode, TradingState
from venuesim.protocols.sqf.codes import (
    OFF,
    PurgeReason,
    ReentryScope,
    Result,
    Status,
    SweptSide,
)


class Stamp(TypedDict):
    seconds: int
    nanoseconds: int


class Reply(Message):
    def matters(self) -> bool:
        return getattr(self, "status", Status.VALID) != Status.VALID


class Subscribe(Message, kw_only=True, tag="AB"):
    """Notification Subscription Request."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)] = b""
    subscription: Annotated[str, Alpha(24)] = ""


class Leg(Record, kw_only=True):
    leg_instrument: Annotated[int, InstrumentId()]
    leg_side: Annotated[str, Alpha(1, OptionSide)]
    leg_ratio: Annotated[int, Uint(4)]


class DefineStrategy(Message, kw_only=True, tag="AC"):
    """Add Complex Instrument Request."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)] = b""
    underlying: Annotated[str, Alpha(13)]
    leg_count: Annotated[int, Count(1)] = 0
    legs: Annotated[tuple[Leg, ...], Group(Leg)] = ()


class SetParameters(Message, kw_only=True, tag="AE"):
    """MM Parameter Definition Request."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)] = b""
    instrument_type: Annotated[str, Alpha(1)] = "S"
    underlying: Annotated[str, Alpha(13)]
    interval: Annotated[int, Uint(2)]
    percentage: Annotated[int, Uint(2)]
    volume: Annotated[int, Uint(4)] = OFF
    delta: Annotated[int, Uint(4)] = OFF
    vega: Annotated[int, Uint(4)] = OFF
    reserved: Annotated[None, Reserved(32)] = None


class SetRapidFire(Message, kw_only=True, tag="AF"):
    """Rapid Fire Config Request."""

    badge: Annotated[str, Alpha(4)]
    underlying: Annotated[str, Alpha(13)]
    percentage: Annotated[int, Uint(2)]
    interval: Annotated[int, Uint(2)]
    volume: Annotated[int, Uint(4)] = OFF


class SetContractLimit(Message, kw_only=True, tag="AG"):
    """ActiveQP Set Limit Request."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)] = b""
    underlying: Annotated[str, Alpha(13)]
    limit: Annotated[int, Uint(4)]


class QuoteEntry(Record, kw_only=True):
    instrument: Annotated[int, InstrumentId()]
    bid: Annotated[Decimal, WirePrice(4, 4, signed=True)]
    bid_size: Annotated[int, Uint(4)]
    ask: Annotated[Decimal, WirePrice(4, 4, signed=True)]
    ask_size: Annotated[int, Uint(4)]
    reentry: Annotated[str, Alpha(1)] = "N"


class QuoteBlock(Message, kw_only=True, tag="QA"):
    """Simple Quote Block Short Form."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)] = b""
    sent_timestamp: Annotated[int, Uint(8)] = 0
    quote_count: Annotated[int, Count(2)] = 0
    quotes: Annotated[tuple[QuoteEntry, ...], Group(QuoteEntry)] = ()


class DetailedQuoteBlock(QuoteBlock, kw_only=True, tag="Qa"):
    """Simple Quote Block Short Form Detailed."""


class LongQuoteEntry(Record, kw_only=True):
    quote_id: Annotated[bytes, Opaque(8)] = b""
    instrument: Annotated[int, InstrumentId()]
    bid: Annotated[Decimal, WirePrice(4, 4, signed=True)]
    bid_size: Annotated[int, Uint(4)]
    ask: Annotated[Decimal, WirePrice(4, 4, signed=True)]
    ask_size: Annotated[int, Uint(4)]
    reentry: Annotated[str, Alpha(1)] = "N"


class LongQuoteBlock(Message, kw_only=True, tag="QM"):
    """Simple Quote Block Long Form."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)] = b""
    sent_timestamp: Annotated[int, Uint(8)] = 0
    quote_count: Annotated[int, Count(2)] = 0
    quotes: Annotated[tuple[LongQuoteEntry, ...], Group(LongQuoteEntry)] = ()


class DetailedLongQuoteBlock(LongQuoteBlock, kw_only=True, tag="Qm"):
    """Simple Quote Block Long Form Detailed."""


class ComplexQuoteEntry(Record, kw_only=True):
    quote_id: Annotated[bytes, Opaque(8)] = b""
    instrument: Annotated[int, InstrumentId()]
    bid: Annotated[Decimal, WirePrice(4, 4, signed=True)]
    bid_size: Annotated[int, Uint(4)]
    ask: Annotated[Decimal, WirePrice(4, 4, signed=True)]
    ask_size: Annotated[int, Uint(4)]
    reentry: Annotated[str, Alpha(1)] = "N"
    stock_leg_short_sale: Annotated[str, Alpha(1)] = "N"
    reserved: Annotated[None, Reserved(4)] = None


class ComplexQuoteBlock(Message, kw_only=True, tag="QD"):
    """Complex Quote Block."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)] = b""
    sent_timestamp: Annotated[int, Uint(8)] = 0
    quote_count: Annotated[int, Count(2)] = 0
    quotes: Annotated[tuple[ComplexQuoteEntry, ...], Group(ComplexQuoteEntry)] = ()


class DetailedComplexQuoteBlock(ComplexQuoteBlock, kw_only=True, tag="Qd"):
    """Complex Quote Block Detailed."""


class PurgeRequest(Message, kw_only=True, tag="Pu"):
    """Underlying Purge Request."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)] = b""
    sent_timestamp: Annotated[int, Uint(8)] = 0
    underlying: Annotated[str, Alpha(13)]
    instrument_type: Annotated[str, Alpha(1, optional=True)] = "O"


class ReentryRequest(Message, kw_only=True, tag="RU"):
    """Market Reentry Request."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)] = b""
    underlying: Annotated[str, Alpha(13)]
    instrument_type: Annotated[str, Alpha(1, optional=True)] = "O"


class ReplenishRequest(Message, kw_only=True, tag="RG"):
    """ActiveQP Replenishment Reentry Request."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)] = b""
    underlying: Annotated[str, Alpha(13)]
    contracts: Annotated[int, Uint(4)]


class Sweep(Message, kw_only=True, tag="SB"):
    """Simple MSAR Request."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)] = b""
    instrument: Annotated[int, InstrumentId()]
    msar_type: Annotated[str, Alpha(1)] = "M"
    auction_id: Annotated[int, Uint(4)] = 0
    price: Annotated[Decimal, WirePrice(4, 4, signed=True)]
    side: Annotated[str, Alpha(1, SweptSide)]
    contracts: Annotated[int, Uint(4)]


class ComplexSweep(Message, kw_only=True, tag="SX"):
    """Complex MSAR Request."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)] = b""
    instrument: Annotated[int, InstrumentId()]
    msar_type: Annotated[str, Alpha(1)] = "M"
    auction_id: Annotated[int, Uint(4)] = 0
    price: Annotated[Decimal, WirePrice(4, 4, signed=True)]
    side: Annotated[str, Alpha(1)]
    debit_credit: Annotated[str, Alpha(1)]
    contracts: Annotated[int, Uint(4)]
    price_protection: Annotated[str, Alpha(1)]
    reserved: Annotated[None, Reserved(4)] = None


class SubscribeReply(Reply, kw_only=True, tag="Ab"):
    """Notification Subscription Reply."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    status: Annotated[str, Alpha(1, Status)]


class StrategyReply(Reply, kw_only=True, tag="Ac"):
    """Add Complex Instrument Reply."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    status: Annotated[str, Alpha(1, Status)]


class ParametersReply(Reply, kw_only=True, tag="Ae"):
    """MM Parameter Definition Reply."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    status: Annotated[str, Alpha(1, Status)]


class RapidFireReply(Reply, kw_only=True, tag="AA"):
    """Rapid Fire Config Reply."""

    badge: Annotated[str, Alpha(4)]
    status: Annotated[str, Alpha(1, Status)]


class ContractLimitReply(Reply, kw_only=True, tag="Ag"):
    """ActiveQP Set Limit Reply."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    underlying: Annotated[str, Alpha(13)]
    limit: Annotated[int, Uint(4)]
    status: Annotated[str, Alpha(1, Status)]


class QuoteStatus(Record, kw_only=True):
    status: Annotated[str, Alpha(1, Status)]
    sequence: Annotated[int, Uint(8)]


class QuoteReply(Message, kw_only=True, tag="QS"):
    """Quote Block Reply."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    sent_timestamp: Annotated[int, Uint(8)]
    block_status: Annotated[str, Alpha(1, Status)]
    quote_count: Annotated[int, Count(2)] = 0
    valid_count: Annotated[int, Uint(2)]
    quotes: Annotated[tuple[QuoteStatus, ...], Group(QuoteStatus)] = ()

    def matters(self) -> bool:
        return self.block_status != Status.VALID or self.valid_count < len(self.quotes)


class DetailedQuoteStatus(Record, kw_only=True):
    status: Annotated[str, Alpha(1, Status)]
    sequence: Annotated[int, Uint(8)]
    bid_sequence: Annotated[int, Uint(8)]
    ask_sequence: Annotated[int, Uint(8)]


class DetailedQuoteReply(Message, kw_only=True, tag="Qs"):
    """Detailed Quote Block Reply."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    sent_timestamp: Annotated[int, Uint(8)]
    block_status: Annotated[str, Alpha(1, Status)]
    quote_count: Annotated[int, Count(2)] = 0
    valid_count: Annotated[int, Uint(2)]
    quotes: Annotated[tuple[DetailedQuoteStatus, ...], Group(DetailedQuoteStatus)] = ()

    def matters(self) -> bool:
        return self.block_status != Status.VALID or self.valid_count < len(self.quotes)


class PurgeReply(Reply, kw_only=True, tag="Pr"):
    """Underlying Purge Reply."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    sent_timestamp: Annotated[int, Uint(8)]
    status: Annotated[str, Alpha(1, Status)]
    sequence: Annotated[int, Uint(8)]


class ReentryReply(Reply, kw_only=True, tag="RR"):
    """Market Reentry Reply."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    status: Annotated[str, Alpha(1, Status)]
    reserved: Annotated[None, Reserved(8)] = None


class ReplenishReply(Reply, kw_only=True, tag="Rg"):
    """ActiveQP Replenishment Reentry Reply."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    underlying: Annotated[str, Alpha(13)]
    status: Annotated[str, Alpha(1, Status)]
    contracts: Annotated[int, Uint(4)]
    counter: Annotated[int, Uint(4)]
    limit: Annotated[int, Uint(4)]


class InstrumentPurge(Consequence, kw_only=True, tag="ND"):
    """Instrument Purge Notification."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    instrument: Annotated[int, InstrumentId()]
    reason: Annotated[str, Alpha(1, PurgeReason)]
    sequence: Annotated[int, Uint(8)]
    reserved: Annotated[None, Reserved(16)] = None


class UnderlyingPurge(Consequence, kw_only=True, tag="NU"):
    """Underlying Purge Notification."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    badge: Annotated[str, Alpha(4)]
    underlying: Annotated[str, Alpha(13)]
    reason: Annotated[str, Alpha(1, PurgeReason)]
    message_id: Annotated[bytes, Opaque(8)]
    sequence: Annotated[int, Uint(8)]


class Reentry(Message, kw_only=True, tag="NR"):
    """Market Reentry Notification."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    badge: Annotated[str, Alpha(4)]
    underlying: Annotated[str, Alpha(13)]
    scope: Annotated[str, Alpha(1, ReentryScope)]
    message_id: Annotated[bytes, Opaque(8)]
    reserved: Annotated[None, Reserved(8)] = None


class SweepAccepted(Message, kw_only=True, tag="SA"):
    """MSAR Accept."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    instrument: Annotated[int, InstrumentId()]
    msar_type: Annotated[str, Alpha(1)]
    auction_id: Annotated[int, Uint(4)] = 0
    price: Annotated[Decimal, WirePrice(4, 4, signed=True)]
    side: Annotated[str, Alpha(1, SweptSide)]
    contracts: Annotated[int, Uint(4)]


class SweepRejected(Consequence, kw_only=True, tag="SR"):
    """MSAR Reject."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    status: Annotated[str, Alpha(1, Status)]


class ComplexSweepRejected(Consequence, kw_only=True, tag="SN"):
    """Complex MSAR Reject."""

    badge: Annotated[str, Alpha(4)]
    message_id: Annotated[bytes, Opaque(8)]
    status: Annotated[str, Alpha(1, Status)]


class SweepResult(Consequence, kw_only=True, tag="NS"):
    """Simple MSAR Notification."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    badge: Annotated[str, Alpha(4)]
    instrument: Annotated[int, InstrumentId()]
    result: Annotated[str, Alpha(1, Result)]
    message_id: Annotated[bytes, Opaque(8)]
    auction_id: Annotated[int, Uint(4)] = 0
    price: Annotated[Decimal, WirePrice(4, 4, signed=True)]
    side: Annotated[str, Alpha(1, SweptSide)]
    contracts: Annotated[int, Uint(4)]
    liquidity: Annotated[int, Uint(1, Liquidity)]
    cross_id: Annotated[int, Uint(4)]
    match_id: Annotated[int, Uint(4)]


class QuoteExecution(Consequence, kw_only=True, tag="NE"):
    """Simple Quote Execution Notification."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    badge: Annotated[str, Alpha(4)]
    instrument: Annotated[int, InstrumentId()]
    message_id: Annotated[bytes, Opaque(8)]
    auction_id: Annotated[int, Uint(4)] = 0
    price: Annotated[Decimal, WirePrice(4, 4, signed=True)]
    side: Annotated[str, Alpha(1, OptionSide)]
    contracts: Annotated[int, Uint(4)]
    liquidity: Annotated[int, Uint(1, Liquidity)]
    cross_id: Annotated[int, Uint(4)]
    match_id: Annotated[int, Uint(4)]


class SystemEvent(Message, kw_only=True, tag="AS"):
    """System Event."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    event: Annotated[str, Alpha(1, SystemEventCode)]
    version: Annotated[int, Uint(1)]
    sub_version: Annotated[int, Uint(1)]


class Directory(Message, kw_only=True, tag="AD"):
    """Simple Instrument Directory."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    instrument: Annotated[int, InstrumentId()]
    root: Annotated[str, Alpha(8)]
    expiration: Annotated[int, Uint(2)]
    strike: Annotated[Decimal, WirePrice(4, 4, signed=True)]
    option_type: Annotated[str, Alpha(1)]
    underlying: Annotated[str, Alpha(13)]
    closing_type: Annotated[str, Alpha(1)]
    tradable: Annotated[str, Alpha(1)]
    mpv: Annotated[str, Alpha(1, Mpv)]
    reserved: Annotated[None, Reserved(16)] = None

    def listing(self, catalog: Catalog) -> Instrument | None:
        # Seven bits of year, four of month and five of day.
        packed = self.expiration
        return listed_series(self, packed >> 9, packed >> 5 & 15, packed & 31)


class StrategyDirectory(Message, kw_only=True, tag="AR"):
    """Complex Instrument Directory."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    instrument: Annotated[int, InstrumentId()]
    underlying: Annotated[str, Alpha(13)]
    reserved: Annotated[None, Reserved(1, ZERO)] = None
    leg_count: Annotated[int, Count(1)] = 0
    legs: Annotated[tuple[Leg, ...], Group(Leg)] = ()

    def listing(self, catalog: Catalog) -> Instrument | None:
        return listed_strategy(self.instrument, self.legs, catalog)


class TradingAction(Message, kw_only=True, tag="AH"):
    """Simple Instrument Trading Action."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    instrument: Annotated[int, InstrumentId()]
    state: Annotated[str, Alpha(1, TradingState)]


class StrategyTradingAction(Message, kw_only=True, tag="AI"):
    """Complex Instrument Trading Action."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    instrument: Annotated[int, InstrumentId()]
    state: Annotated[str, Alpha(1, TradingState)]


class Permission(Message, kw_only=True, tag="AP"):
    """Underlying Permission Notification."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    badge: Annotated[str, Alpha(4)]
    underlying: Annotated[str, Alpha(13)]
    permitted: Annotated[str, Alpha(1)]


class SpreadMultiplier(Message, kw_only=True, tag="AM"):
    """Opening Rotation Quote Spread Multiplier Notification."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    underlying: Annotated[str, Alpha(13)]
    multiplier: Annotated[int, Uint(1)]


class Parameters(Message, kw_only=True, tag="AJ"):
    """MM Parameter Definition Notification."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    badge: Annotated[str, Alpha(4)]
    instrument_type: Annotated[str, Alpha(1)]
    underlying: Annotated[str, Alpha(13)]
    interval: Annotated[int, Uint(2)]
    percentage: Annotated[int, Uint(2)]
    volume: Annotated[int, Uint(4)]
    delta: Annotated[int, Uint(4)]
    vega: Annotated[int, Uint(4)]
    reserved: Annotated[None, Reserved(32)] = None


class RapidFire(Message, kw_only=True, tag="Af"):
    """Rapid Fire Config Notification."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    badge: Annotated[str, Alpha(4)]
    underlying: Annotated[str, Alpha(13)]
    percentage: Annotated[int, Uint(2)]
    interval: Annotated[int, Uint(2)]
    volume: Annotated[int, Uint(4)]


class ContractLimit(Message, kw_only=True, tag="AK"):
    """ActiveQP Parameter Definition Notification."""

    seconds: Annotated[int, Uint(4)]
    nanoseconds: Annotated[int, Uint(4)]
    badge: Annotated[str, Alpha(4)]
    underlying: Annotated[str, Alpha(13)]
    limit: Annotated[int, Uint(4)]
    reserved: Annotated[None, Reserved(32)] = None


REQUESTS = Direction(
    Subscribe,
    DefineStrategy,
    SetParameters,
    SetRapidFire,
    SetContractLimit,
    QuoteBlock,
    DetailedQuoteBlock,
    LongQuoteBlock,
    DetailedLongQuoteBlock,
    ComplexQuoteBlock,
    DetailedComplexQuoteBlock,
    PurgeRequest,
    ReentryRequest,
    ReplenishRequest,
    Sweep,
    ComplexSweep,
)
REPLIES = Direction(
    SubscribeReply,
    StrategyReply,
    ParametersReply,
    RapidFireReply,
    ContractLimitReply,
    QuoteReply,
    DetailedQuoteReply,
    PurgeReply,
    ReentryReply,
    ReplenishReply,
    InstrumentPurge,
    UnderlyingPurge,
    Reentry,
    SweepAccepted,
    SweepRejected,
    ComplexSweepRejected,
    SweepResult,
    QuoteExecution,
    SystemEvent,
    Directory,
    StrategyDirectory,
    TradingAction,
    StrategyTradingAction,
    Permission,
    SpreadMultiplier,
    Parameters,
    RapidFire,
    ContractLimit,
)
