"""OUCH 5.0 messages."""

from decimal import Decimal
from typing import Annotated

from msgspec import field

from venuesim.protocols.codec.kinds import (
    Alpha,
    Timestamp,
    Uint,
    WirePrice,
)
from venuesim.protocols.codec.layout import Consequence, Direction, Message
from venuesim.protocols.codec.liquidity import LiquidityFlag
from venuesim.protocols.ouch.appendage import Appendage, Options
from venuesim.protocols.ouch.codes import (
    BustReason,
    CancelCode,
    OrderState,
    OuchSide,
    RejectCode,
    SystemEventCode,
    TimeInForce,
)

# The tags that each message may carry. Route (14) is read only to be refused by its own code.
ON_ENTER = Appendage(*range(2, 8), *range(9, 18), 24, 25, 26, 28, 29, 30)
# Only the April 2023 edition lists CustomerType (4) and GroupID (24) on a replace.
ON_REPLACE = Appendage(*range(3, 8), *range(9, 14), 15, 16, 17, *range(24, 31))
ON_ACCEPTED = Appendage(*range(2, 8), *range(9, 19), 24, 25, 28, 29, 30)
ON_REPLACED = Appendage(2, 3, 5, 6, 12, 15, 16, 17, 18, 28, 29, 30)
ON_MODIFY = Appendage(25, 26, 28, optional=True)
ON_MASS_CANCEL = Appendage(24, 27, 28)
CHANNEL = Appendage(28)
OPTIONAL_CHANNEL = Appendage(28, optional=True)


class EnterOrder(Message, kw_only=True, tag="O"):
    """Enter Order."""

    user_ref: Annotated[int, Uint(4)]
    side: Annotated[str, Alpha(1, OuchSide)]
    quantity: Annotated[int, Uint(4)]
    symbol: Annotated[str, Alpha(8)]
    price: Annotated[Decimal, WirePrice(8, 4)]
    tif: Annotated[str, Alpha(1, TimeInForce)] = TimeInForce.DAY
    display: Annotated[str, Alpha(1)] = "Y"
    capacity: Annotated[str, Alpha(1)] = "A"
    iso: Annotated[str, Alpha(1)] = "N"
    cross: Annotated[str, Alpha(1)] = "N"
    cl_ord_id: Annotated[str, Alpha(14)] = ""
    options: Annotated[Options, ON_ENTER] = field(default_factory=Options)


class ReplaceOrder(Message, kw_only=True, tag="U"):
    """Replace Order."""

    orig_user_ref: Annotated[int, Uint(4)]
    user_ref: Annotated[int, Uint(4)]
    quantity: Annotated[int, Uint(4)]
    price: Annotated[Decimal, WirePrice(8, 4)]
    tif: Annotated[str, Alpha(1, TimeInForce)] = TimeInForce.DAY
    display: Annotated[str, Alpha(1)] = "Y"
    iso: Annotated[str, Alpha(1)] = "N"
    cl_ord_id: Annotated[str, Alpha(14)] = ""
    options: Annotated[Options, ON_REPLACE] = field(default_factory=Options)


class CancelOrder(Message, kw_only=True, tag="X"):
    """Cancel Order."""

    user_ref: Annotated[int, Uint(4)]
    quantity: Annotated[int, Uint(4)]
    options: Annotated[Options, OPTIONAL_CHANNEL] = field(default_factory=Options)


class ModifyOrder(Message, kw_only=True, tag="M"):
    """Modify Order."""

    user_ref: Annotated[int, Uint(4)]
    side: Annotated[str, Alpha(1, OuchSide)]
    quantity: Annotated[int, Uint(4)]
    options: Annotated[Options, ON_MODIFY] = field(default_factory=Options)


class MassCancel(Message, kw_only=True, tag="C"):
    """Mass Cancel Request."""

    user_ref: Annotated[int, Uint(4)]
    firm: Annotated[str, Alpha(4)] = ""
    symbol: Annotated[str, Alpha(8)]
    options: Annotated[Options, ON_MASS_CANCEL] = field(default_factory=Options)


class DisableEntry(Message, kw_only=True, tag="D"):
    """Disable Order Entry Request."""

    user_ref: Annotated[int, Uint(4)]
    firm: Annotated[str, Alpha(4)] = ""
    options: Annotated[Options, CHANNEL] = field(default_factory=Options)


class EnableEntry(Message, kw_only=True, tag="E"):
    """Enable Order Entry Request."""

    user_ref: Annotated[int, Uint(4)]
    firm: Annotated[str, Alpha(4)] = ""
    options: Annotated[Options, CHANNEL] = field(default_factory=Options)


class AccountQuery(Message, kw_only=True, tag="Q"):
    """Account Query Request."""

    options: Annotated[Options, OPTIONAL_CHANNEL] = field(default_factory=Options)


class SystemEvent(Message, kw_only=True, tag="S"):
    """System Event."""

    timestamp: Annotated[int, Timestamp(8)]
    event: Annotated[str, Alpha(1, SystemEventCode)]


class Accepted(Message, kw_only=True, tag="A"):
    """Order Accepted."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    side: Annotated[str, Alpha(1, OuchSide)]
    quantity: Annotated[int, Uint(4)]
    symbol: Annotated[str, Alpha(8)]
    price: Annotated[Decimal, WirePrice(8, 4)]
    tif: Annotated[str, Alpha(1, TimeInForce)]
    display: Annotated[str, Alpha(1)]
    reference: Annotated[int, Uint(8)]
    capacity: Annotated[str, Alpha(1)]
    iso: Annotated[str, Alpha(1)]
    cross: Annotated[str, Alpha(1)]
    state: Annotated[str, Alpha(1, OrderState)]
    cl_ord_id: Annotated[str, Alpha(14)]
    options: Annotated[Options, ON_ACCEPTED] = field(default_factory=Options)


class Replaced(Message, kw_only=True, tag="U"):
    """Order Replaced."""

    timestamp: Annotated[int, Timestamp(8)]
    orig_user_ref: Annotated[int, Uint(4)]
    user_ref: Annotated[int, Uint(4)]
    side: Annotated[str, Alpha(1, OuchSide)]
    quantity: Annotated[int, Uint(4)]
    symbol: Annotated[str, Alpha(8)]
    price: Annotated[Decimal, WirePrice(8, 4)]
    tif: Annotated[str, Alpha(1, TimeInForce)]
    display: Annotated[str, Alpha(1)]
    reference: Annotated[int, Uint(8)]
    capacity: Annotated[str, Alpha(1)]
    iso: Annotated[str, Alpha(1)]
    cross: Annotated[str, Alpha(1)]
    state: Annotated[str, Alpha(1, OrderState)]
    cl_ord_id: Annotated[str, Alpha(14)]
    options: Annotated[Options, ON_REPLACED] = field(default_factory=Options)


class Canceled(Consequence, kw_only=True, tag="C"):
    """Order Canceled."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    quantity: Annotated[int, Uint(4)]
    reason: Annotated[str, Alpha(1, CancelCode)]
    options: Annotated[Options, OPTIONAL_CHANNEL] = field(default_factory=Options)


class AiqCanceled(Consequence, kw_only=True, tag="D"):
    """AIQ Canceled."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    quantity: Annotated[int, Uint(4)]
    reason: Annotated[str, Alpha(1, CancelCode)]
    quantity_prevented: Annotated[int, Uint(4)]
    price: Annotated[Decimal, WirePrice(8, 4)]
    liquidity: Annotated[str, Alpha(1, LiquidityFlag)]
    aiq_strategy: Annotated[str, Alpha(1)]
    options: Annotated[Options, OPTIONAL_CHANNEL] = field(default_factory=Options)


class Executed(Consequence, kw_only=True, tag="E"):
    """Order Executed."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    quantity: Annotated[int, Uint(4)]
    price: Annotated[Decimal, WirePrice(8, 4)]
    liquidity: Annotated[str, Alpha(1, LiquidityFlag)]
    match: Annotated[int, Uint(8)]
    options: Annotated[Options, CHANNEL] = field(default_factory=Options)


class BrokenTrade(Consequence, kw_only=True, tag="B"):
    """Broken Trade."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    match: Annotated[int, Uint(8)]
    reason: Annotated[str, Alpha(1, BustReason)]
    cl_ord_id: Annotated[str, Alpha(14)]
    options: Annotated[Options, OPTIONAL_CHANNEL] = field(default_factory=Options)


class Rejected(Consequence, kw_only=True, tag="J"):
    """Rejected."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    reason: Annotated[int, Uint(2, RejectCode)]
    cl_ord_id: Annotated[str, Alpha(14)]
    options: Annotated[Options, OPTIONAL_CHANNEL] = field(default_factory=Options)


class CancelPending(Message, kw_only=True, tag="P"):
    """Cancel Pending."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    options: Annotated[Options, OPTIONAL_CHANNEL] = field(default_factory=Options)


class CancelRejected(Consequence, kw_only=True, tag="I"):
    """Cancel Reject."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    options: Annotated[Options, OPTIONAL_CHANNEL] = field(default_factory=Options)


class PriorityUpdate(Message, kw_only=True, tag="T"):
    """Order Priority Update."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    price: Annotated[Decimal, WirePrice(8, 4)]
    display: Annotated[str, Alpha(1)]
    reference: Annotated[int, Uint(8)]
    options: Annotated[Options, OPTIONAL_CHANNEL] = field(default_factory=Options)


class Modified(Message, kw_only=True, tag="M"):
    """Order Modified."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    side: Annotated[str, Alpha(1, OuchSide)]
    quantity: Annotated[int, Uint(4)]
    options: Annotated[Options, ON_MODIFY] = field(default_factory=Options)


class Restated(Message, kw_only=True, tag="R"):
    """Order Restated."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    reason: Annotated[str, Alpha(1)]
    options: Annotated[Options, Appendage(1, 22, 23, 28)] = field(default_factory=Options)


class MassCanceled(Message, kw_only=True, tag="X"):
    """Mass Cancel Response."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    firm: Annotated[str, Alpha(4)]
    symbol: Annotated[str, Alpha(8)]
    options: Annotated[Options, ON_MASS_CANCEL] = field(default_factory=Options)


class EntryDisabled(Message, kw_only=True, tag="G"):
    """Disable Order Entry Response."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    firm: Annotated[str, Alpha(4)]
    options: Annotated[Options, CHANNEL] = field(default_factory=Options)


class EntryEnabled(Message, kw_only=True, tag="K"):
    """Enable Order Entry Response."""

    timestamp: Annotated[int, Timestamp(8)]
    user_ref: Annotated[int, Uint(4)]
    firm: Annotated[str, Alpha(4)]
    options: Annotated[Options, CHANNEL] = field(default_factory=Options)


class AccountReply(Message, kw_only=True, tag="Q"):
    """Account Query Response."""

    timestamp: Annotated[int, Timestamp(8)]
    next_user_ref: Annotated[int, Uint(4)]
    options: Annotated[Options, OPTIONAL_CHANNEL] = field(default_factory=Options)


REQUESTS = Direction(
    EnterOrder,
    ReplaceOrder,
    CancelOrder,
    ModifyOrder,
    MassCancel,
    DisableEntry,
    EnableEntry,
    AccountQuery,
)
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
    Restated,
    MassCanceled,
    EntryDisabled,
    EntryEnabled,
    AccountReply,
)
