"""OTTO's code tables, and how the engine's reasons map onto them."""

from enum import IntEnum, StrEnum
from typing import Final

from venuesim.engine.reasons import CancelReason, Category

SUBSCRIPTIONS: Final = "SsHAT"


class TimeInForce(StrEnum):
    DAY = "D"
    IOC = "I"
    FOK = "F"


class ExecType(StrEnum):
    SIMPLE = "A"
    STRATEGY = "B"
    LEG = "C"


class KillAction(StrEnum):
    KILLED = "A"
    LIFTED = "R"


class CancelCode(StrEnum):
    REQUESTED = "U"
    UNFILLED = "I"
    SUPERVISORY = "S"
    REGULATORY = "D"
    ANTI_INTERNALIZATION = "Q"
    ADD_LIQUIDITY_ONLY = "B"
    KILL_SWITCH = "K"
    DISCONNECT = "C"
    REPLACE_REJECTED = "Z"


class RejectCode(IntEnum):
    BAD_FIRM = 10
    BAD_INSTRUMENT = 11
    BAD_INSTRUMENT_TYPE = 12
    BAD_QUANTITY = 13
    BAD_PRICE = 14
    BAD_SIDE = 15
    BAD_TIME_IN_FORCE = 16
    BAD_ISO = 17
    BAD_AUCTION_TYPE = 18
    BAD_AUCTION_ID = 19
    BAD_ORDER_TYPE = 20
    BAD_ADD_LIQUIDITY_ONLY = 22
    BAD_CAPACITY = 23
    BAD_FORMAT = 26
    BAD_MINIMUM_QUANTITY = 28
    BAD_PRICE_PROTECTION = 29
    BAD_RESERVE = 30
    BAD_SHORT_SALE = 32
    BAD_PRODUCT = 33
    BAD_SCOPE = 34
    BAD_CLEARING = 35
    BAD_ORDER_ID = 39
    BAD_KILL_ACTION = 40
    BAD_LEG_COUNT = 41
    BAD_LEG_TYPE = 42
    BAD_LEG_RATIO = 43
    BAD_MPID = 44
    BAD_MESSAGE_TYPE = 46
    BAD_DISCLOSURE = 47
    NOT_TRADING = 101
    NO_PREFERENCING = 102
    NO_STOCK_LEGS = 103
    HALTED = 104
    KILLED = 105
    NO_SUCH_ORDER = 108
    NOT_ALLOWED = 112
    TOO_MANY_STRATEGIES = 114
    RATE_EXCEEDED = 117
    NOT_PERMITTED = 134
    SIZE = 135
    BAD_ATTRIBUTE = 136
    REENTRY_NEEDED = 137
    MULTI_TRIGGER = 139
    CLOSED = 141
    SYSTEM_ERROR = 143
    BAD_AUCTION_DURATION = 145


_CANCEL_CODES: Final = {
    CancelReason.REQUESTED: CancelCode.REQUESTED,
    CancelReason.UNFILLED: CancelCode.UNFILLED,
    CancelReason.AWAY_MARKET: CancelCode.REGULATORY,
    CancelReason.SELF_MATCH: CancelCode.ANTI_INTERNALIZATION,
    CancelReason.POST_ONLY: CancelCode.ADD_LIQUIDITY_ONLY,
    CancelReason.POST_ONLY_AWAY: CancelCode.ADD_LIQUIDITY_ONLY,
    CancelReason.KILLED: CancelCode.KILL_SWITCH,
    CancelReason.DISCONNECTED: CancelCode.DISCONNECT,
    CancelReason.REPLACE_FAILED: CancelCode.REPLACE_REJECTED,
}

_REJECT_CODES: Final = {
    Category.PRICE: RejectCode.BAD_PRICE,
    Category.PRICE_PROTECTION: RejectCode.BAD_PRICE,
    Category.SIZE: RejectCode.BAD_QUANTITY,
    Category.MAX_SIZE: RejectCode.SIZE,
    Category.MAX_VALUE: RejectCode.SIZE,
    Category.INSTRUMENT: RejectCode.BAD_INSTRUMENT,
    Category.LEGS: RejectCode.BAD_LEG_COUNT,
    Category.RATIO: RejectCode.BAD_LEG_RATIO,
    Category.TOO_MANY_STRATEGIES: RejectCode.TOO_MANY_STRATEGIES,
    Category.HALTED: RejectCode.HALTED,
    Category.NOT_OPEN: RejectCode.NOT_TRADING,
    Category.CLOSED: RejectCode.CLOSED,
    Category.REENTRY: RejectCode.REENTRY_NEEDED,
    Category.REPLENISH: RejectCode.REENTRY_NEEDED,
    Category.MULTI_TRIGGER: RejectCode.MULTI_TRIGGER,
    Category.KILLED: RejectCode.KILLED,
    Category.EXPOSURE: RejectCode.KILLED,
    Category.DUPLICATE: RejectCode.NOT_ALLOWED,
    Category.RATE: RejectCode.RATE_EXCEEDED,
    Category.SYSTEM: RejectCode.SYSTEM_ERROR,
}


def cancel_code(reason: CancelReason) -> CancelCode:
    return _CANCEL_CODES.get(reason, CancelCode.SUPERVISORY)


def reject_code(category: Category) -> RejectCode:
    return _REJECT_CODES.get(category, RejectCode.NOT_PERMITTED)
