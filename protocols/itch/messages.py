"""ITCH 5.0 messages: all of them, so that `venuesim decode` reads Nasdaq's own files too."""

from decimal import Decimal
from typing import Annotated

from venuesim.protocols.codec.kinds import (
    Alpha,
    Reserved,
    Timestamp,
    Uint,
    WirePrice,
)
from venuesim.protocols.codec.layout import Direction, Message


class SystemEvent(Message, kw_only=True, tag="S"):
    """System Event."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    event: Annotated[str, Alpha(1)]


class Directory(Message, kw_only=True, tag="R"):
    """Stock Directory."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    stock: Annotated[str, Alpha(8)]
    market_category: Annotated[str, Alpha(1)]
    financial_status: Annotated[str, Alpha(1)]
    round_lot_size: Annotated[int, Uint(4)]
    round_lots_only: Annotated[str, Alpha(1)]
    issue_classification: Annotated[str, Alpha(1)]
    issue_sub_type: Annotated[str, Alpha(2)]
    authenticity: Annotated[str, Alpha(1)]
    short_sale_threshold: Annotated[str, Alpha(1)]
    ipo_flag: Annotated[str, Alpha(1)]
    luld_tier: Annotated[str, Alpha(1)]
    etp_flag: Annotated[str, Alpha(1)]
    etp_leverage_factor: Annotated[int, Uint(4)]
    inverse_indicator: Annotated[str, Alpha(1)]


class TradingAction(Message, kw_only=True, tag="H"):
    """Stock Trading Action."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    stock: Annotated[str, Alpha(8)]
    state: Annotated[str, Alpha(1)]
    reserved: Annotated[None, Reserved(1)] = None
    reason: Annotated[str, Alpha(4)]


class RegSho(Message, kw_only=True, tag="Y"):
    """Reg SHO Restriction."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    stock: Annotated[str, Alpha(8)]
    reg_sho_action: Annotated[str, Alpha(1)]


class ParticipantPosition(Message, kw_only=True, tag="L"):
    """Market Participant Position."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    mpid: Annotated[str, Alpha(4)]
    stock: Annotated[str, Alpha(8)]
    primary_market_maker: Annotated[str, Alpha(1)]
    market_maker_mode: Annotated[str, Alpha(1)]
    participant_state: Annotated[str, Alpha(1)]


class CircuitBreakerLevels(Message, kw_only=True, tag="V"):
    """MWCB Decline Level."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    level_1: Annotated[Decimal, WirePrice(8, 8)]
    level_2: Annotated[Decimal, WirePrice(8, 8)]
    level_3: Annotated[Decimal, WirePrice(8, 8)]


class CircuitBreakerStatus(Message, kw_only=True, tag="W"):
    """MWCB Status."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    breached_level: Annotated[str, Alpha(1)]


class IpoQuoting(Message, kw_only=True, tag="K"):
    """IPO Quoting Period Update."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    stock: Annotated[str, Alpha(8)]
    release_time: Annotated[int, Uint(4)]
    release_qualifier: Annotated[str, Alpha(1)]
    ipo_price: Annotated[Decimal, WirePrice(4, 4)]


class AuctionCollar(Message, kw_only=True, tag="J"):
    """LULD Auction Collar."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    stock: Annotated[str, Alpha(8)]
    reference_price: Annotated[Decimal, WirePrice(4, 4)]
    upper_collar: Annotated[Decimal, WirePrice(4, 4)]
    lower_collar: Annotated[Decimal, WirePrice(4, 4)]
    extension: Annotated[int, Uint(4)]


class OperationalHalt(Message, kw_only=True, tag="h"):
    """Operational Halt."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    stock: Annotated[str, Alpha(8)]
    market_code: Annotated[str, Alpha(1)]
    halt_action: Annotated[str, Alpha(1)]


class AddOrder(Message, kw_only=True, tag="A"):
    """Add Order."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    reference: Annotated[int, Uint(8)]
    side: Annotated[str, Alpha(1)]
    shares: Annotated[int, Uint(4)]
    stock: Annotated[str, Alpha(8)]
    price: Annotated[Decimal, WirePrice(4, 4)]


class AddAttributedOrder(Message, kw_only=True, tag="F"):
    """Add Order With MPID."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    reference: Annotated[int, Uint(8)]
    side: Annotated[str, Alpha(1)]
    shares: Annotated[int, Uint(4)]
    stock: Annotated[str, Alpha(8)]
    price: Annotated[Decimal, WirePrice(4, 4)]
    attribution: Annotated[str, Alpha(4)]


class OrderExecuted(Message, kw_only=True, tag="E"):
    """Order Executed."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    reference: Annotated[int, Uint(8)]
    shares: Annotated[int, Uint(4)]
    match: Annotated[int, Uint(8)]


class OrderExecutedWithPrice(Message, kw_only=True, tag="C"):
    """Order Executed With Price."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    reference: Annotated[int, Uint(8)]
    shares: Annotated[int, Uint(4)]
    match: Annotated[int, Uint(8)]
    printable: Annotated[str, Alpha(1)]
    price: Annotated[Decimal, WirePrice(4, 4)]


class OrderCancel(Message, kw_only=True, tag="X"):
    """Order Cancel."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    reference: Annotated[int, Uint(8)]
    shares: Annotated[int, Uint(4)]


class OrderDelete(Message, kw_only=True, tag="D"):
    """Order Delete."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    reference: Annotated[int, Uint(8)]


class OrderReplace(Message, kw_only=True, tag="U"):
    """Order Replace."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    orig_reference: Annotated[int, Uint(8)]
    reference: Annotated[int, Uint(8)]
    shares: Annotated[int, Uint(4)]
    price: Annotated[Decimal, WirePrice(4, 4)]


class Trade(Message, kw_only=True, tag="P"):
    """Trade."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    reference: Annotated[int, Uint(8)]
    side: Annotated[str, Alpha(1)]
    shares: Annotated[int, Uint(4)]
    stock: Annotated[str, Alpha(8)]
    price: Annotated[Decimal, WirePrice(4, 4)]
    match: Annotated[int, Uint(8)]


class CrossTrade(Message, kw_only=True, tag="Q"):
    """Cross Trade."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    shares: Annotated[int, Uint(8)]
    stock: Annotated[str, Alpha(8)]
    price: Annotated[Decimal, WirePrice(4, 4)]
    match: Annotated[int, Uint(8)]
    cross_type: Annotated[str, Alpha(1)]


class BrokenTrade(Message, kw_only=True, tag="B"):
    """Broken Trade."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    match: Annotated[int, Uint(8)]


class Imbalance(Message, kw_only=True, tag="I"):
    """Net Order Imbalance Indicator."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    paired_shares: Annotated[int, Uint(8)]
    imbalance_shares: Annotated[int, Uint(8)]
    imbalance_direction: Annotated[str, Alpha(1)]
    stock: Annotated[str, Alpha(8)]
    far_price: Annotated[Decimal, WirePrice(4, 4)]
    near_price: Annotated[Decimal, WirePrice(4, 4)]
    current_reference_price: Annotated[Decimal, WirePrice(4, 4)]
    cross_type: Annotated[str, Alpha(1)]
    price_variation: Annotated[str, Alpha(1)]


class RetailInterest(Message, kw_only=True, tag="N"):
    """Retail Price Improvement Indicator."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    stock: Annotated[str, Alpha(8)]
    interest_flag: Annotated[str, Alpha(1)]


class DirectListing(Message, kw_only=True, tag="O"):
    """Direct Listing Price Discovery."""

    locate: Annotated[int, Uint(2)]
    tracking: Annotated[int, Uint(2)] = 0
    timestamp: Annotated[int, Timestamp(6)]
    stock: Annotated[str, Alpha(8)]
    open_eligibility: Annotated[str, Alpha(1)]
    minimum_allowable_price: Annotated[Decimal, WirePrice(4, 4)]
    maximum_allowable_price: Annotated[Decimal, WirePrice(4, 4)]
    near_execution_price: Annotated[Decimal, WirePrice(4, 4)]
    near_execution_time: Annotated[int, Uint(8)]
    lower_collar: Annotated[Decimal, WirePrice(4, 4)]
    upper_collar: Annotated[Decimal, WirePrice(4, 4)]


REQUESTS = Direction()
REPLIES = Direction(
    SystemEvent,
    Directory,
    TradingAction,
    RegSho,
    ParticipantPosition,
    CircuitBreakerLevels,
    CircuitBreakerStatus,
    IpoQuoting,
    AuctionCollar,
    OperationalHalt,
    AddOrder,
    AddAttributedOrder,
    OrderExecuted,
    OrderExecutedWithPrice,
    OrderCancel,
    OrderDelete,
    OrderReplace,
    Trade,
    CrossTrade,
    BrokenTrade,
    Imbalance,
    RetailInterest,
    DirectListing,
)
