"""Codes that SQF, OTTO and the options feed have in common."""

from enum import StrEnum
from typing import Final

from venuesim.engine.instruments import ALL_PENNY, BUY, PENNY, SELL, STANDARD
from venuesim.engine.notices import Milestone


class Side(StrEnum):
    BUY = "B"
    SELL = "S"


class TradingState(StrEnum):
    HALTED = "H"
    TRADING = "T"


class SystemEventCode(StrEnum):
    FIRST_MESSAGE = "O"
    SYSTEM_HOURS_BEGIN = "S"
    QUOTES_ACCEPTED = "B"
    OPENING = "Q"
    NORMAL_HOURS_END = "N"
    LATE_HOURS_END = "L"
    SYSTEM_HOURS_END = "E"
    LAST_MESSAGE = "C"


class Mpv(StrEnum):
    ALL_PENNY = "E"
    PENNY = "P"
    STANDARD = "S"


SIDES: Final[dict[str, int]] = {Side.BUY: BUY, Side.SELL: SELL}
SIDE_CODES: Final = {BUY: Side.BUY, SELL: Side.SELL}
MPV_CODES: Final = {ALL_PENNY: Mpv.ALL_PENNY, PENNY: Mpv.PENNY, STANDARD: Mpv.STANDARD}

# The system events that each milestone brings. SQF adds `B` to the first.
SYSTEM_EVENTS: Final = {
    Milestone.START: "S",
    Milestone.OPEN: "Q",
    Milestone.CLOSE: "NL",
    Milestone.END: "EC",
}
