"""Codes that SQF, OTTO and the options feed have in common."""

from enum import StrEnum
from typing import Final

from venuesim.engine.instruments import ALL_PENNY, BUY, PENNY, SELL, STANDARD
from venuesim.engine.notices import Halted, Milestone, Resumed


class OptionSide(StrEnum):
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


SIDES: Final[dict[str, int]] = {OptionSide.BUY: BUY, OptionSide.SELL: SELL}
SIDE_CODES: Final = {BUY: OptionSide.BUY, SELL: OptionSide.SELL}
MPV_CODES: Final = {ALL_PENNY: Mpv.ALL_PENNY, PENNY: Mpv.PENNY, STANDARD: Mpv.STANDARD}

# The system events that each milestone brings. SQF adds QUOTES_ACCEPTED to the first.
SYSTEM_EVENTS: Final[dict[Milestone, list[SystemEventCode]]] = {
    Milestone.START: [SystemEventCode.SYSTEM_HOURS_BEGIN],
    Milestone.OPEN: [SystemEventCode.OPENING],
    Milestone.CLOSE: [SystemEventCode.NORMAL_HOURS_END, SystemEventCode.LATE_HOURS_END],
    Milestone.END: [SystemEventCode.SYSTEM_HOURS_END, SystemEventCode.LAST_MESSAGE],
}


def trading_state(notice: Halted | Resumed) -> TradingState:
    return TradingState.HALTED if isinstance(notice, Halted) else TradingState.TRADING
