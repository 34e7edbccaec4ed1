"""The coded values of FIX orders and reports. A value that no member has is not in the dialect."""

from enum import Enum, IntEnum, StrEnum
from typing import Final

from venuesim.engine.reasons import Category


class FixSide(StrEnum):
    BUY = "1"
    SELL = "2"
    SHORT = "5"
    SHORT_EXEMPT = "6"


class OrdType(StrEnum):
    MARKET = "1"
    LIMIT = "2"
    STOP = "3"
    STOP_LIMIT = "4"
    PEGGED = "P"


class ExecInst(StrEnum):
    ISO = "f"
    ALL_OR_NONE = "G"
    NO_PEG = "N"
    MARKET_MAKER_PEG = "Q"
    MIDPOINT_PEG = "M"
    MARKET_PEG = "P"
    PRIMARY_PEG = "R"
    INAV_PEG = "I"
    TRADE_NOW = "B"
    NO_TRADE_NOW = "b"


class Status(StrEnum):
    """ExecType (150), and all but the last are OrdStatus (39) too."""

    NEW = "0"
    PARTIALLY_FILLED = "1"
    FILLED = "2"
    CANCELED = "4"
    REPLACED = "5"
    REJECTED = "8"
    RESTATED = "D"


class Restatement(StrEnum):
    REPRICED = "3"
    CHANGED = "4"
    REDUCED = "5"


class ResponseTo(StrEnum):
    CANCEL = "1"
    REPLACE = "2"


class OrdRejReason(IntEnum):
    EXCHANGE_OPTION = 0
    UNKNOWN_SYMBOL = 1
    EXCHANGE_CLOSED = 2
    OVER_LIMIT = 3
    TOO_LATE = 4
    DUPLICATE = 6
    # Options only
    UNSUPPORTED = 11
    BAD_QUANTITY = 13
    NO_OFFER = 16
    SUSPENDED = 18


class CxlRejReason(IntEnum):
    TOO_LATE = 0
    UNKNOWN_ORDER = 1
    # Options only
    EXCHANGE_OPTION = 2


_REJECT_REASONS: Final[dict[Enum, OrdRejReason]] = {
    Category.SIZE: OrdRejReason.BAD_QUANTITY,
    Category.CLOSED: OrdRejReason.EXCHANGE_CLOSED,
    Category.NOT_OPEN: OrdRejReason.EXCHANGE_CLOSED,
    Category.CROSS: OrdRejReason.TOO_LATE,
    Category.KILLED: OrdRejReason.SUSPENDED,
    Category.EXPOSURE: OrdRejReason.SUSPENDED,
    Category.MAX_SIZE: OrdRejReason.OVER_LIMIT,
    Category.MAX_VALUE: OrdRejReason.OVER_LIMIT,
    Category.RATE: OrdRejReason.OVER_LIMIT,
    Category.DUPLICATE: OrdRejReason.DUPLICATE,
}


def reject_reason(category: Enum) -> OrdRejReason:
    return _REJECT_REASONS.get(category, OrdRejReason.EXCHANGE_OPTION)


# Options


class OptionLife(StrEnum):
    """TimeInForce (59)."""

    DAY = "0"
    GTC = "1"
    ON_OPEN = "2"
    IOC = "3"
    FOK = "4"
    GTD = "6"


class PutOrCall(StrEnum):
    PUT = "0"
    CALL = "1"


class OpenClose(StrEnum):
    OPEN = "O"
    CLOSE = "C"


class CustomerOrFirm(StrEnum):
    CUSTOMER = "0"
    FIRM = "1"
    BROKER_DEALER = "2"
    AWAY_MARKET_MAKER = "4"
    MARKET_MAKER = "5"
    JOINT_BACK_OFFICE = "7"
    PROFESSIONAL = "8"


class Routing(StrEnum):
    DNR = "DNR"
    POST = "POST"
    FIND = "FIND"
    SRCH = "SRCH"


class DisplayWhen(StrEnum):
    IMMEDIATE = "1"
    EXHAUSTED = "2"


class PriceScope(StrEnum):
    LOCAL = "1"
    NATIONAL = "2"


class SpecialOrdType(StrEnum):
    AUCTION = "A"
    NO_AUCTION = "N"


class LegKind(StrEnum):
    CALL = "OC"
    PUT = "OP"
    STOCK = "ES"


class ReportOn(StrEnum):
    """MultiLegReportingType (442)."""

    LEG = "2"
    STRATEGY = "3"


class KillAction(StrEnum):
    BLOCK = "D"
    RESET = "R"


class KillStatus(StrEnum):
    ACCEPTED = "0"
    REJECTED = "2"


class PartyRole(StrEnum):
    PORT = "55"
    FIRM = "59"


# Equities


class StockLife(StrEnum):
    """TimeInForce (59). Three codes mean extended hours, and FIX's code for GTC is one of them."""

    DAY = "0"
    EXTENDED_1 = "1"
    ON_OPEN = "2"
    IOC = "3"
    EXTENDED = "5"
    TIMED = "6"
    ON_CLOSE = "7"
    EXTENDED_A = "A"
    EXTENDED_CLOSE = "E"


class CrossFlag(StrEnum):
    OPENING = "O"
    CLOSING = "C"
    EXTENDED_LIFE = "E"
    EXTENDED_CLOSE = "A"


class Display(StrEnum):
    """Those of DisplayInst's (9140) letters that the venue supports."""

    ANONYMOUS = "Y"
    ATTRIBUTABLE = "A"
    HIDDEN = "N"
    POST_ONLY = "P"
    ATTRIBUTABLE_POST_ONLY = "L"
    IMBALANCE_ONLY = "I"
    MIDPOINT = "M"
    MIDPOINT_POST_ONLY = "W"


class SessionStatus(StrEnum):
    """TradSesStatus (340)."""

    START_OF_DAY = "2"
    END_OF_DAY = "3"


class PurgeAction(StrEnum):
    CANCEL = "1"
    DISABLE = "2"
    ENABLE = "3"


class PurgeOutcome(StrEnum):
    """Nasdaq documents only the 0. We answer a request that was carried out with its own code."""

    REFUSED = "0"
    CANCELED = "1"
    DISABLED = "2"
    ENABLED = "3"
