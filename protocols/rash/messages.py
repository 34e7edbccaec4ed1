"""RASHport 1.1 messages. Fields that OUCH 4.2 has too go by the same names."""

from decimal import Decimal
from typing import Annotated

from venuesim.protocols.codec.kinds import Alpha, DigitsPrice, DigitsTimestamp, ZeroDigits
from venuesim.protocols.codec.layout import Consequence, Direction, Message
from venuesim.protocols.codec.liquidity import LiquidityFlag
from venuesim.protocols.ouch.codes import MARKET_HOURS, BustReason, OuchSide, SystemEventCode
from venuesim.protocols.rash.codes import PegType, RashCancel, RashReject


class _Entry(Message, kw_only=True):
    token: Annotated[str, Alpha(14)]
    side: Annotated[str, Alpha(1, OuchSide)]
    quantity: Annotated[int, ZeroDigits(6)]
    symbol: Annotated[str, Alpha(8)]
    price: Annotated[Decimal, DigitsPrice(10)]
    tif: Annotated[int, ZeroDigits(5)] = MARKET_HOURS
    firm: Annotated[str, Alpha(4)] = ""
    display: Annotated[str, Alpha(1)] = "Y"
    min_qty: Annotated[int, ZeroDigits(6)] = 0
    max_floor: Annotated[int, ZeroDigits(6)] = 0
    peg_type: Annotated[str, Alpha(1, PegType)] = "N"
    peg_sign: Annotated[str, Alpha(1)] = "+"
    peg_difference: Annotated[Decimal, DigitsPrice(10)] = Decimal(0)
    discretion_price: Annotated[Decimal, DigitsPrice(10)] = Decimal(0)
    discretion_peg_type: Annotated[str, Alpha(1, PegType)] = "N"
    discretion_peg_sign: Annotated[str, Alpha(1)] = "+"
    discretion_peg_difference: Annotated[Decimal, DigitsPrice(10)] = Decimal(0)
    capacity: Annotated[str, Alpha(1)] = "A"
    random_reserve: Annotated[int, ZeroDigits(6)] = 0
    route: Annotated[str, Alpha(4)] = "INET"
    sender_sub_id: Annotated[str, Alpha(32)] = ""


class EnterOrder(_Entry, kw_only=True, tag="O"):
    """Enter Order. BX's edition has neither of the last two fields."""

    customer_type: Annotated[str, Alpha(1, optional=True)] = "N"
    trade_now: Annotated[str, Alpha(1, optional=True)] = "N"


class EnterOrderWithCross(_Entry, kw_only=True, tag="Q"):
    """Enter Order With Cross."""

    iso: Annotated[str, Alpha(1)] = "N"
    cross: Annotated[str, Alpha(1)] = "N"
    customer_type: Annotated[str, Alpha(1, optional=True)] = "N"
    trade_now: Annotated[str, Alpha(1, optional=True)] = "N"


class CancelOrder(Message, kw_only=True, tag="X"):
    """Cancel Order."""

    token: Annotated[str, Alpha(14)]
    quantity: Annotated[int, ZeroDigits(6)]


class SystemEvent(Message, kw_only=True, tag="S"):
    """System Event."""

    timestamp: Annotated[int, DigitsTimestamp(8)]
    event: Annotated[str, Alpha(1, SystemEventCode)]


class Accepted(Message, kw_only=True, tag="A"):
    """Accepted."""

    timestamp: Annotated[int, DigitsTimestamp(8)]
    token: Annotated[str, Alpha(14)]
    side: Annotated[str, Alpha(1, OuchSide)]
    quantity: Annotated[int, ZeroDigits(6)]
    symbol: Annotated[str, Alpha(8)]
    price: Annotated[Decimal, DigitsPrice(10)]
    tif: Annotated[int, ZeroDigits(5)]
    firm: Annotated[str, Alpha(4)]
    display: Annotated[str, Alpha(1)]
    reference: Annotated[int, ZeroDigits(9)]
    min_qty: Annotated[int, ZeroDigits(6)]
    max_floor: Annotated[int, ZeroDigits(6)]
    peg_type: Annotated[str, Alpha(1, PegType)]
    peg_sign: Annotated[str, Alpha(1)]
    peg_difference: Annotated[Decimal, DigitsPrice(10)]
    discretion_price: Annotated[Decimal, DigitsPrice(10)]
    discretion_peg_type: Annotated[str, Alpha(1, PegType)]
    discretion_peg_sign: Annotated[str, Alpha(1)]
    discretion_peg_difference: Annotated[Decimal, DigitsPrice(10)]
    capacity: Annotated[str, Alpha(1)]
    random_reserve: Annotated[int, ZeroDigits(6)]
    route: Annotated[str, Alpha(4)]
    sender_sub_id: Annotated[str, Alpha(32)]


class AcceptedWithCross(Accepted, kw_only=True, tag="R"):
    """Accepted With Cross."""

    iso: Annotated[str, Alpha(1)]
    cross: Annotated[str, Alpha(1)]


class Canceled(Consequence, kw_only=True, tag="C"):
    """Canceled."""

    timestamp: Annotated[int, DigitsTimestamp(8)]
    token: Annotated[str, Alpha(14)]
    quantity: Annotated[int, ZeroDigits(6)]
    reason: Annotated[str, Alpha(1, RashCancel)]


class Rejected(Consequence, kw_only=True, tag="J"):
    """Rejected."""

    timestamp: Annotated[int, DigitsTimestamp(8)]
    token: Annotated[str, Alpha(14)]
    reason: Annotated[str, Alpha(1, RashReject)]


class Executed(Consequence, kw_only=True, tag="E"):
    """Executed."""

    timestamp: Annotated[int, DigitsTimestamp(8)]
    token: Annotated[str, Alpha(14)]
    quantity: Annotated[int, ZeroDigits(6)]
    price: Annotated[Decimal, DigitsPrice(10)]
    liquidity: Annotated[str, Alpha(1, LiquidityFlag)]
    match: Annotated[int, ZeroDigits(9)]


class BrokenTrade(Consequence, kw_only=True, tag="B"):
    """Broken Trade."""

    timestamp: Annotated[int, DigitsTimestamp(8)]
    token: Annotated[str, Alpha(14)]
    match: Annotated[int, ZeroDigits(9)]
    reason: Annotated[str, Alpha(1, BustReason)]


REQUESTS = Direction(EnterOrder, EnterOrderWithCross, CancelOrder)
REPLIES = Direction(
    SystemEvent, Accepted, AcceptedWithCross, Canceled, Rejected, Executed, BrokenTrade
)
