"""RASH's code tables. Many of its reject letters differ from OUCH's."""

from enum import StrEnum
from typing import Final

from venuesim.protocols.ouch.codes import RejectCode

# Times in force that OUCH lacks, all from memory. The venue takes the first two.
ON_OPEN: Final = 99_991
ON_CLOSE: Final = 99_992
UNSUPPORTED_TIMES: Final = frozenset({*range(99_960, 99_968), 99_994, 99_996})


class PegType(StrEnum):
    PRIMARY = "R"
    MARKET = "P"
    MIDPOINT = "M"
    MARKET_MAKER = "Q"
    INDICATIVE_VALUE = "I"


class RashCancel(StrEnum):
    REQUESTED = "U"
    UNFILLED = "I"
    EXPIRED = "T"
    SUPERVISORY = "S"
    REGULATORY = "D"
    SELF_MATCH = "Q"
    SYSTEM = "Z"
    COLLAR = "K"
    HALTED = "H"
    CLOSED = "E"
    POST_ONLY_AWAY = "F"
    POST_ONLY = "G"
    CROSS_OVER = "C"
    CROSSED_MARKET = "J"


class RashReject(StrEnum):
    """Each has the name of OUCH 5.0's code for the same cause, where there is one."""

    NO_ADVANCED_FEATURES = "A"
    NO_QUOTE = "B"
    CLOSED = "C"
    BAD_DISPLAY = "D"
    BAD_PEG = "E"
    BAD_CROSS = "F"
    HALTED = "H"
    BAD_SIDE = "I"
    PROCESSING_ERROR = "J"
    BAD_MINIMUM_QUANTITY = "K"
    NOT_AUTHORIZED = "L"
    OTHER = "O"
    NO_PEGGING = "P"
    BAD_QUANTITY = "Q"
    BAD_SYMBOL = "S"
    BAD_DESTINATION = "W"
    BAD_PRICE = "X"
    RESTRICTED = "a"
    MAX_VALUE = "n"
    NO_MARKET_ORDERS = "o"
    MAX_SIZE = "p"
    CROSSED_MARKET = "q"
    RATE_EXCEEDED = "u"
    DUPLICATE = "w"
    EXPOSURE = "x"


_NEAREST: Final = {
    RejectCode.FAT_FINGER: RashReject.BAD_PRICE,
    RejectCode.NO_RETAIL: RashReject.NO_ADVANCED_FEATURES,
    # F also stands for instructions that conflict.
    RejectCode.BAD_ISO: RashReject.BAD_CROSS,
    RejectCode.BAD_MAX_FLOOR: RashReject.BAD_CROSS,
}


def reject_letter(code: RejectCode) -> RashReject:
    return _NEAREST.get(code) or RashReject.__members__.get(code.name, RashReject.OTHER)
