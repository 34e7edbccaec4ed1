"""What a tag's value must look like on any request, and when two spellings are one value."""

import re
from collections.abc import Callable, Collection
from decimal import Decimal
from typing import Final

from venuesim.protocols.fix import fields
from venuesim.protocols.fix.message import FixMessage, parse_timestamp
from venuesim.protocols.fix.shapes import OWN_TAGS
from venuesim.protocols.fix.tags import Tag
from venuesim.protocols.fix.validation import require_number, require_timestamp

_DECIMALS: Final = (
    *(Tag.ORDER_QTY, Tag.PRICE, Tag.STOP_PX, Tag.STRIKE_PRICE, Tag.MIN_QTY, Tag.MAX_FLOOR),
    *(Tag.DISPLAY_RANGE, Tag.PEG_DIFFERENCE, Tag.DISPLAY_PRICE),
)
_OWN_DECIMALS: Final = [tag for tag in _DECIMALS if tag in OWN_TAGS]
_TIMES: Final = (Tag.TRANSACT_TIME, Tag.EXPIRE_TIME)
# FIX 4.2's own, and the one that Nasdaq takes from a later version.
_SECURITY_TYPES: Final = (
    *("BA", "CB", "CD", "CMO", "CORP", "CP", "CPP", "CS", "FHA", "FHL", "FN", "FOR", "FUT", "GN"),
    *("GOVT", "IET", "MF", "MIO", "MPO", "MPP", "MPT", "MUNI", "NONE", "OPT", "PS", "RP", "RVRP"),
    *("SL", "TD", "USTB", "WAR", "ZOO", "?", "MLEG"),
)

_Check = Callable[[FixMessage, Tag], object]


def _decimal(message: FixMessage, tag: Tag) -> None:
    fields.decimal(tag, fields.needed(message, tag))


def _date(message: FixMessage, tag: Tag) -> None:
    fields.day(tag, fields.needed(message, tag))


def _coded(choices: Collection[str]) -> _Check:
    return lambda message, tag: fields.one_of(tag, fields.needed(message, tag), choices)


def _shaped(pattern: str, form: str) -> _Check:
    def check(message: FixMessage, tag: Tag) -> None:
        if not re.fullmatch(pattern, text := fields.needed(message, tag)):
            raise fields.bad_form(tag, form, text)

    return check


_CHECKS: Final[dict[Tag, _Check]] = {
    **dict.fromkeys(_DECIMALS, _decimal),
    **dict.fromkeys(_TIMES, require_timestamp),
    Tag.EXPIRE_DATE: _date,
    Tag.MATURITY_DATE: _date,
    Tag.MATURITY_MONTH_YEAR: _shaped("[0-9]{6}(?:[0-9]{2})?", "a month such as 202701"),
    Tag.MATURITY_DAY: require_number,
    Tag.GROUP_ID: require_number,
    Tag.HANDL_INST: _coded(("1", "2", "3")),
    Tag.SECURITY_TYPE: _coded(_SECURITY_TYPES),
    Tag.LOCATE_REQD: _coded(("Y", "N")),
    Tag.MARKETABILITY: _coded(("0",)),
}


def check_values(message: FixMessage) -> None:
    """A rejection echoes many of these, so they must be sound before anything else is looked at."""
    for tag, check in _CHECKS.items():
        if message.get(tag) is not None:
            check(message, tag)


def check_own_values(message: FixMessage) -> None:
    """The same for a message whose shape has passed."""
    for tag in _OWN_DECIMALS:
        if (text := message.get(tag)) is not None:
            fields.decimal(tag, text)
    if message.get(Tag.TRANSACT_TIME) is not None:
        require_timestamp(message, Tag.TRANSACT_TIME)
    if (text := message.get(Tag.MATURITY_DATE)) is not None:
        fields.day(Tag.MATURITY_DATE, text)


def meaning(tag: int, text: str) -> object:
    """Equal for any two spellings of one value. The text has passed `check_values`, or is empty."""
    if text and (tag in _DECIMALS or tag == Tag.GROUP_ID):
        return Decimal(text)
    return parse_timestamp(text) if tag in _TIMES else text
