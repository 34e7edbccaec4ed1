"""The tags and codes in which the drop parts from FIX order entry."""

from enum import StrEnum
from typing import Final

COMP_ID: Final = "INET"

LAST_MKT: Final = 30
# From FIX 4.3, and not Nasdaq's: the ExecID that the order's own FIX port gave the fill.
SECONDARY_EXEC_ID: Final = 527
USER_REF_NUM: Final = 20001
ORIG_USER_REF_NUM: Final = 20007


class DropLife(StrEnum):
    """TimeInForce (59)."""

    DAY = "0"
    ON_OPEN = "2"
    IOC = "3"
    FOK = "4"
    GTC = "5"
    TIMED = "6"
    ON_CLOSE = "7"


class DropOrdType(StrEnum):
    MARKET = "1"
    LIMIT = "2"
    CROSS = "3"


class DropCross(StrEnum):
    CONTINUOUS = "D"
    OPENING = "O"
    CLOSING = "C"
    HALT = "H"


class DropRestatement(StrEnum):
    MODIFIED = "1"
    PRIORITY_UPDATE = "3"
    REDUCED = "5"
