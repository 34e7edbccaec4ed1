"""SQF's code tables, and how the engine's reasons map onto them."""

from enum import StrEnum
from typing import Final

from venuesim.engine.reasons import Category, Cause

# A limit of all one-bits is off.
OFF: Final = 0xFFFF_FFFF
MAX_QUOTES: Final = 200
SUBSCRIPTIONS: Final = "UMFfRHhAIZEQqeOoL"


class Status(StrEnum):
    # A space on the wire.
    VALID = ""
    BAD_BADGE = "A"
    BAD_INSTRUMENT = "B"
    NOT_PERMITTED = "C"
    BAD_SIDE = "D"
    BAD_SIZE = "E"
    BAD_PRICE = "F"
    BAD_SPREAD = "G"
    BAD_ATTRIBUTE = "H"
    REENTRY_NEEDED = "I"
    KILLED = "K"
    REPLENISHMENT_NEEDED = "L"
    NOT_TRADING = "P"
    BAD_AUCTION = "Q"
    CLOSED = "R"
    BAD_FORMAT = "Y"
    SYSTEM_ERROR = "Z"


class PurgeReason(StrEnum):
    REQUESTED = "U"
    SYSTEM = "S"
    MULTI_TRIGGER = "K"
    KILL_SWITCH = "M"
    DISCONNECT = "P"
    ANTI_INTERNALIZATION = "Q"


class ReentryScope(StrEnum):
    REQUESTED = "N"
    STAFF = "K"


class SweptSide(StrEnum):
    """The side of the book that is hit, so the firm sells on `BIDS`."""

    BIDS = "B"
    OFFERS = "S"


class Result(StrEnum):
    EXECUTED = "E"
    CANCELED = "C"


PURGE_REASONS: Final = {
    Cause.THRESHOLD: PurgeReason.SYSTEM,
    Cause.CONTRACT_LIMIT: PurgeReason.SYSTEM,
    Cause.REQUESTED: PurgeReason.REQUESTED,
    Cause.DISCONNECT: PurgeReason.DISCONNECT,
    Cause.MULTI_TRIGGER: PurgeReason.MULTI_TRIGGER,
    Cause.EXPOSURE: PurgeReason.MULTI_TRIGGER,
    Cause.KILL: PurgeReason.KILL_SWITCH,
}

_STATUSES: Final = {
    Category.PRICE: Status.BAD_PRICE,
    Category.PRICE_PROTECTION: Status.BAD_PRICE,
    Category.SIZE: Status.BAD_SIZE,
    Category.MAX_SIZE: Status.BAD_SIZE,
    Category.MAX_VALUE: Status.BAD_SIZE,
    Category.SPREAD: Status.BAD_SPREAD,
    Category.INSTRUMENT: Status.BAD_INSTRUMENT,
    Category.LEGS: Status.BAD_INSTRUMENT,
    Category.RATIO: Status.BAD_SIZE,
    Category.SETTING: Status.BAD_ATTRIBUTE,
    Category.HALTED: Status.NOT_TRADING,
    Category.NOT_OPEN: Status.NOT_TRADING,
    Category.CLOSED: Status.CLOSED,
    Category.REENTRY: Status.REENTRY_NEEDED,
    Category.REPLENISH: Status.REPLENISHMENT_NEEDED,
    Category.MULTI_TRIGGER: Status.KILLED,
    Category.KILLED: Status.KILLED,
    Category.EXPOSURE: Status.KILLED,
    Category.SYSTEM: Status.SYSTEM_ERROR,
}


def status_for(category: Category) -> Status:
    return _STATUSES.get(category, Status.NOT_PERMITTED)
