"""FLITE's own codes."""

from enum import StrEnum
from typing import Final

from venuesim.engine.reasons import Category
from venuesim.protocols.fix.codes import OrdRejReason

LONGEST_ID: Final = 14


class FliteLife(StrEnum):
    """TimeInForce (59). Any other number is of seconds to live."""

    DAY = "0"
    EXTENDED = "1"
    IOC = "3"
    FOK = "4"
    EXTENDED_6 = "6"
    EXTENDED_CLOSE = "E"


class FliteReject(StrEnum):
    """A rejection's Text (58). FLITE lists no code for any other cause, so OUCH's stands in."""

    CLOSED = "C"
    BAD_DISPLAY = "D"
    HALTED = "H"
    NOT_AUTHORIZED = "L"
    BAD_MINIMUM_QUANTITY = "N"
    OTHER = "O"
    BAD_CROSS = "R"
    BAD_SYMBOL = "S"
    BAD_PRICE = "X"
    BAD_QUANTITY = "Z"
    REJECT_ALL = "a"
    RESTRICTED = "c"
    MAX_SIZE = "m"
    MAX_VALUE = "n"
    CROSSED_MARKET = "q"


_BY_CATEGORY: Final = {
    Category.PRICE: FliteReject.BAD_PRICE,
    Category.PRICE_PROTECTION: FliteReject.BAD_PRICE,
    Category.SIZE: FliteReject.BAD_QUANTITY,
    Category.INSTRUMENT: FliteReject.BAD_SYMBOL,
    Category.CROSS: FliteReject.BAD_CROSS,
    Category.HALTED: FliteReject.HALTED,
    Category.CLOSED: FliteReject.CLOSED,
    Category.NOT_OPEN: FliteReject.CLOSED,
    Category.KILLED: FliteReject.REJECT_ALL,
    Category.EXPOSURE: FliteReject.REJECT_ALL,
    Category.NOT_PERMITTED: FliteReject.NOT_AUTHORIZED,
    Category.MAX_SIZE: FliteReject.MAX_SIZE,
    Category.MAX_VALUE: FliteReject.MAX_VALUE,
    Category.RESTRICTED: FliteReject.RESTRICTED,
    Category.CROSSED_MARKET: FliteReject.CROSSED_MARKET,
}


def reject_letter(cause: object) -> FliteReject:
    if isinstance(cause, FliteReject):
        return cause
    if isinstance(cause, Category):
        return _BY_CATEGORY.get(cause, FliteReject.OTHER)
    if cause is OrdRejReason.UNKNOWN_SYMBOL:
        return FliteReject.BAD_SYMBOL
    return FliteReject.BAD_QUANTITY if cause is OrdRejReason.BAD_QUANTITY else FliteReject.OTHER
