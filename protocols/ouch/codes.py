"""OUCH's code tables, and how the engine's reasons map onto them."""

from enum import IntEnum, StrEnum
from typing import Final

from venuesim.engine.reasons import CancelReason, Category

# There is no order type field: these prices mean a market order.
MARKET_PRICE: Final = 0x7FFF_FFFF
MARKET_PRICES: Final = (MARKET_PRICE, 2_000_000_000, 0xFFFF_FFFF, 2**63 - 1, 2**64 - 1)

# OUCH 4.2's time in force is a number of seconds, but for these and 0, which is IOC.
EXTENDED_CLOSE: Final = 99_996
MARKET_HOURS: Final = 99_998
SYSTEM_HOURS: Final = 99_999


class OuchSide(StrEnum):
    BUY = "B"
    SELL = "S"
    SHORT = "T"
    SHORT_EXEMPT = "E"


class TimeInForce(StrEnum):
    DAY = "0"
    IOC = "3"
    EXTENDED = "5"
    TIMED = "6"


class OrderState(StrEnum):
    LIVE = "L"
    DEAD = "D"


class SystemEventCode(StrEnum):
    START_OF_DAY = "S"
    END_OF_DAY = "E"


class BustReason(StrEnum):
    ERRONEOUS = "E"
    CONSENT = "C"
    SUPERVISORY = "S"
    EXTERNAL = "X"


class CancelCode(StrEnum):
    REQUESTED = "U"
    UNFILLED = "I"
    EXPIRED = "T"
    SUPERVISORY = "S"
    REGULATORY = "D"
    SELF_MATCH = "Q"
    SYSTEM = "Z"
    HALTED = "H"
    CLOSED = "E"
    POST_ONLY_AWAY = "F"
    POST_ONLY = "G"
    CROSS_OVER = "C"
    COLLAR = "K"


class RejectCode(IntEnum):
    """OUCH 5.0's."""

    NO_QUOTE = 0x01
    CLOSED = 0x02
    BAD_DISPLAY = 0x03
    BAD_MAX_FLOOR = 0x04
    BAD_PEG = 0x05
    FAT_FINGER = 0x06
    HALTED = 0x07
    BAD_ISO = 0x08
    BAD_SIDE = 0x09
    PROCESSING_ERROR = 0x0A
    NOT_AUTHORIZED = 0x0C
    BAD_MINIMUM_QUANTITY = 0x0D
    OTHER = 0x0F
    NO_PEGGING = 0x11
    CROSSED_MARKET = 0x12
    BAD_QUANTITY = 0x13
    BAD_CROSS = 0x14
    REPLACE_NOT_ALLOWED = 0x15
    NO_ROUTING = 0x16
    BAD_SYMBOL = 0x17
    NO_RETAIL = 0x1A
    BAD_DESTINATION = 0x1C
    BAD_PRICE = 0x1D
    EXPOSURE = 0x20
    RESTRICTED = 0x22
    RATE_EXCEEDED = 0x29
    DUPLICATE = 0x2A
    NO_MARKET_ORDERS = 0x2C
    MAX_VALUE = 0x30
    MAX_SIZE = 0x31
    BAD_AIQ = 0x40


class RejectLetter(StrEnum):
    """OUCH 4.2's. One with no letter of its own here is `OTHER`."""

    CLOSED = "C"
    BAD_DISPLAY = "D"
    HALTED = "H"
    NOT_AUTHORIZED = "L"
    BAD_MINIMUM_QUANTITY = "N"
    OTHER = "O"
    BAD_CROSS = "R"
    BAD_SYMBOL = "S"
    NO_RETAIL = "V"
    BAD_PRICE = "X"
    BAD_QUANTITY = "Z"
    RESTRICTED = "a"
    NO_MARKET_ORDERS = "c"
    MAX_SIZE = "m"
    MAX_VALUE = "n"
    CROSSED_MARKET = "q"
    EXPOSURE = "v"
    RATE_EXCEEDED = "x"
    DUPLICATE = "y"


CANCEL_CODES: Final = {
    reason: code.encode()
    for reason, code in {
        CancelReason.REQUESTED: CancelCode.REQUESTED,
        CancelReason.UNFILLED: CancelCode.UNFILLED,
        CancelReason.EXPIRED: CancelCode.EXPIRED,
        CancelReason.AFTER_CLOSE: CancelCode.CLOSED,
        CancelReason.CROSS_OVER: CancelCode.CROSS_OVER,
        CancelReason.HALTED: CancelCode.HALTED,
        CancelReason.AWAY_MARKET: CancelCode.REGULATORY,
        CancelReason.POST_ONLY: CancelCode.POST_ONLY,
        CancelReason.POST_ONLY_AWAY: CancelCode.POST_ONLY_AWAY,
        CancelReason.SELF_MATCH: CancelCode.SELF_MATCH,
        CancelReason.REPLACE_FAILED: CancelCode.REQUESTED,
        CancelReason.SUPERVISORY: CancelCode.SUPERVISORY,
        CancelReason.KILLED: CancelCode.SUPERVISORY,
        CancelReason.DISCONNECTED: CancelCode.SYSTEM,
        CancelReason.COLLAR: CancelCode.COLLAR,
        CancelReason.NO_REFERENCE: CancelCode.SYSTEM,
        CancelReason.CROSSED_MARKET: CancelCode.SYSTEM,
    }.items()
}

_REJECT_CODES: Final = {
    Category.PRICE: RejectCode.BAD_PRICE,
    Category.SIZE: RejectCode.BAD_QUANTITY,
    Category.INSTRUMENT: RejectCode.BAD_SYMBOL,
    Category.CROSS: RejectCode.BAD_CROSS,
    Category.HALTED: RejectCode.HALTED,
    Category.CLOSED: RejectCode.CLOSED,
    Category.KILLED: RejectCode.NOT_AUTHORIZED,
    Category.DISABLED: RejectCode.NOT_AUTHORIZED,
    Category.NOT_PERMITTED: RejectCode.NOT_AUTHORIZED,
    Category.EXPOSURE: RejectCode.EXPOSURE,
    Category.PRICE_PROTECTION: RejectCode.FAT_FINGER,
    Category.MARKET_ORDER: RejectCode.NO_MARKET_ORDERS,
    Category.MAX_SIZE: RejectCode.MAX_SIZE,
    Category.MAX_VALUE: RejectCode.MAX_VALUE,
    Category.RESTRICTED: RejectCode.RESTRICTED,
    Category.DUPLICATE: RejectCode.DUPLICATE,
    Category.RATE: RejectCode.RATE_EXCEEDED,
    Category.SYSTEM: RejectCode.PROCESSING_ERROR,
    Category.PEG: RejectCode.BAD_PEG,
    Category.PEGGING: RejectCode.NO_PEGGING,
    Category.NO_REFERENCE: RejectCode.NO_QUOTE,
    Category.CROSSED_MARKET: RejectCode.CROSSED_MARKET,
}


def reject_code(category: Category) -> RejectCode:
    return _REJECT_CODES.get(category, RejectCode.OTHER)


def reject_letter(code: RejectCode) -> RejectLetter:
    if code is RejectCode.FAT_FINGER:
        return RejectLetter.BAD_PRICE
    if code is RejectCode.REPLACE_NOT_ALLOWED:
        return RejectLetter.BAD_CROSS
    return RejectLetter.__members__.get(code.name, RejectLetter.OTHER)
