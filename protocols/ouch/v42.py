"""OUCH 4.2 messages. Fields that 5.0 has too go by the same names."""

from decimal import Decimal
from typing import Annotated

from venuesim.protocols.codec.kinds import (
    Alpha,
    Timestamp,
    Uint,
    WirePrice,
)
from venuesim.protocols.codec.layout import Consequence, Direction, Message
from venuesim.protocols.codec.liquidity import LiquidityFlag
from venuesim.protocols.ouch.codes import (
    MARKET_HOURS,
    BustReason,
    CancelCode,
    OrderState,
    OuchSide,
    RejectLetter,
    SystemEventCode,
)


class EnterOrder(Message, kw_only=True, tag="O"):
    """Enter Order."""

    token: Annotated[str, Alpha(14)]
    side: Annotated[str, Alpha(1, OuchSide)]
    quantity: Annotated[int, Uint(4)]
    symbol: Annotated[str, Alpha(8)]
    price: Annotated[Decimal, WirePrice(4, 4)]
    tif: Annotated[int, Uint(4)] = MARKET_HOURS
    firm: Annotated[str, Alpha(4)] = ""
    display: Annotated[str, Alpha(1)] = "Y"
    capacity: Annotated[str, Alpha(1)] = "A"
    iso: Annotated[str, Alpha(1)] = "N"
    min_qty: Annotated[int, Uint(4)] = 0
    cross: Annotated[str, Alpha(1)] = "N"
    customer_type: Annotated[str, Alpha(1, optional=True)] = ""


class ReplaceOrder(Message, kw_only=True, tag="U"):
    """Replace Order."""

    orig_token: Annotated[str, Alpha(14)]
    token: Annotated[str, Alpha(14)]
    quantity: Annotated[int, Uint(4)]
    price: Annotated[Decimal, WirePrice(4, 4)]
    tif: Annotated[int, Uint(4)] = MARKET_HOURS
    display: Annotated[str, Alpha(1)] = "Y"
    iso: Annotated[str, Alpha(1)] = "N"
    min_qty: Annotated[int, Uint(4)] = 0


class CancelOrder(Message, kw_only=True, tag="X"):
    """Cancel Order."""

    token: Annotated[str, Alpha(14)]
    quantity: Annotated[int, Uint(4)]


class ModifyOrder(Message, kw_only=True, tag="M"):
    """Modify Order."""

    token: Annotated[str, Alpha(14)]
    side: Annotated[str, Alpha(1, OuchSide)]
    quantity: Annotated[int, Uint(4)]


class TradeNow(Message, kw_only=True, tag="N"):
    """Trade Now, which only older editions have."""

    token: Annotated[str, Alpha(14)]


class SystemEvent(Message, kw_only=True, tag="S"):
    """System Event."""

    timestamp: Annotated[int, Timestamp(8)]
    event: Annotated[str, Alpha(1, SystemEventCode)]


class Accepted(Message, kw_only=True, tag="A"):
    """Accepted."""

    timestamp: Annotated[int, Timestamp(8)]
    token: Annotated[str, Alpha(14)]
    side: Annotated[str, Alpha(1, OuchSide)]
    quantity: Annotated[int, Uint(4)]
    symbol: Annotated[str, Alpha(8)]
    price: Annotated[Decimal, WirePrice(4, 4)]
    tif: Annotated[int, Uint(4)]
    firm: Annotated[str, Alpha(4)]
    display: Annotated[str, Alpha(1)]
    reference: Annotated[int, Uint(8)]
    capacity: Annotated[str, Alpha(1)]
    iso: Annotated[str, Alpha(1)]
    min_qty: Annotated[int, Uint(4)]
    cross: Annotated[str, Alpha(1)]
    state: Annotated[str, Alpha(1, OrderState)]
    bbo_weight: Annotated[str, Alpha(1)]


class Replaced(Message, kw_only=True, tag="U"):
    """Replaced."""

    timestamp: Annotated[int, Timestamp(8)]
    token: Annotated[str, Alpha(14)]
    side: Annotated[str, Alpha(1, OuchSide)]
    quantity: Annotated[int, Uint(4)]
    symbol: Annotated[str, Alpha(8)]
    price: Annotated[Decimal, WirePrice(4, 4)]
    tif: Annotated[int, Uint(4)]
    firm: Annotated[str, Alpha(4)]
    display: Annotated[str, Alpha(1)]
    reference: Annotated[int, Uint(8)]
    capacity: Annotated[str, Alpha(1)]
    iso: Annotated[str, Alpha(1)]
    min_qty: Annotated[int, Uint(4)]
    cross: Annotated[str, Alpha(1)]
    state: Annotated[str, Alpha(1, OrderState)]
    orig_token: Annotated[str, Alpha(14)]
    bbo_weight: Annotated[str, Alpha(1)]


class Canceled(Consequence, kw_only=True, tag="C"):
    """Canceled."""

    timestamp: Annotated[int, Timestamp(8)]
    token: Annotated[str, Alpha(14)]
    quantity: Annotated[int, Uint(4)]
    reason: Annotated[str, Alpha(1, CancelCode)]


class AiqCanceled(Consequence, kw_only=True, tag="D"):
    """AIQ Canceled."""

    timestamp: Annotated[int, Timestamp(8)]
    token: Annotated[str, Alpha(14)]
    quantity: Annotated[int, Uint(4)]
    reason: Annotated[str, Alpha(1, CancelCode)]
    quantity_prevented: Annotated[int, Uint(4)]
    price: Annotated[Decimal, WirePrice(4, 4)]
    liquidity: Annotated[str, Alpha(1, LiquidityFlag)]
    aiq_strategy: Annotated[str, Alpha(1)]


class Executed(Consequence, kw_only=True, tag="E"):
    """Executed."""

    timestamp: Annotated[int, Timestamp(8)]
    token: Annotated[str, Alpha(14)]
    quantity: Annotated[int, Uint(4)]
    price: Annotated[Decimal, WirePrice(4, 4)]
    liquidity: Annotated[str, Alpha(1, LiquidityFlag)]
    match: Annotated[int, Uint(8)]


class BrokenTrade(Consequence, kw_only=True, tag="B"):
    """Broken Trade."""

    timestamp: Annotated[int, Timestamp(8)]
    token: Annotated[str, Alpha(14)]
    match: Annotated[int, Uint(8)]
    reason: Annotated[str, Alpha(1, BustReason)]


class Rejected(Consequence, kw_only=True, tag="J"):
    """Rejected."""

    timestamp: Annotated[int, Timestamp(8)]
    token: Annotated[str, Alpha(14)]
    reason: Annotated[str, Alpha(1, RejectLetter)]


class CancelPending(Message, kw_only=True, tag="P"):
    """Cancel Pending."""

    timestamp: Annotated[int, Timestamp(8)]
    token: Annotated[str, Alpha(14)]


class CancelRejected(Consequence, kw_only=True, tag="I"):
    """Cancel Reject."""

    timestamp: Annotated[int, Timestamp(8)]
    token: Annotated[str, Alpha(14)]


class PriorityUpdate(Message, kw_only=True, tag="T"):
    """Order Priority Update."""

    timestamp: Annotated[int, Timestamp(8)]
    token: Annotated[str, Alpha(14)]
    price: Annotated[Decimal, WirePrice(4, 4)]
    display: Annotated[str, Alpha(1)]
    reference: Annotated[int, Uint(8)]


class Modified(Message, kw_only=True, tag="M"):
    """Order Modified."""

    timestamp: Annotated[int, Timestamp(8)]
    token: Annotated[str, Alpha(14)]
    side: Annotated[str, Alpha(1, OuchSide)]
    quantity: Annotated[int, Uint(4)]


REQUESTS = Direction(EnterOrder, ReplaceOrder, CancelOrder, ModifyOrder, TradeNow)
REPLIES = Direction(
    SystemEvent,
    Accepted,
    Replaced,
    Canceled,
    AiqCanceled,
    Executed,
    BrokenTrade,
    Rejected,
    CancelPending,
    CancelRejected,
    PriorityUpdate,
    Modified,
)
