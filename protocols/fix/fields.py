"""Reading a request's fields. Text of the wrong form is Malformed; a wrong amount is Invalid."""

import re
from collections.abc import Collection
from datetime import date
from enum import StrEnum
from functools import lru_cache
from typing import Final, TypeVar

from venuesim.engine.orders import MAX_QUANTITY
from venuesim.engine.units import InputError, parse_price
from venuesim.protocols.exchange.gateway import Invalid, require
from venuesim.protocols.fix.codes import OrdRejReason
from venuesim.protocols.fix.message import FixMessage, parse_number
from venuesim.protocols.fix.tags import BusinessRejectReason, RejectReason, Tag, label
from venuesim.protocols.fix.validation import Malformed

C = TypeVar("C", bound=StrEnum)

DECIMAL: Final = re.compile(r"-?(?:[0-9]{1,18}(?:\.[0-9]{0,18})?|\.[0-9]{1,18})")
_LONGEST_DECIMAL: Final = 38
# A market has few prices and sizes in play at once.
_is_decimal: Final = lru_cache(maxsize=4096)(DECIMAL.fullmatch)
_price: Final = lru_cache(maxsize=4096)(parse_price)


def allow(condition: object, text: str) -> None:
    """Reject the order unless the condition holds."""
    require(condition, OrdRejReason.EXCHANGE_OPTION, text)


def support(condition: object, what: str) -> None:
    if not condition:
        raise Invalid(OrdRejReason.UNSUPPORTED, f"{what} is not supported")


def needed(message: FixMessage, tag: Tag, purpose: str = "") -> str:
    """The value of a tag that the rest of the message calls for."""
    value = message.get(tag)
    if value is None:
        text = f"{label(tag)} is required {purpose}".rstrip()
        raise Invalid(BusinessRejectReason.CONDITIONAL_TAG_MISSING, text)
    return value


def one_of(tag: Tag, value: str, choices: Collection[str]) -> str:
    if value not in choices:
        text = f"{label(tag)} must be one of {' '.join(choices)}, not {value[:32]!r}"
        raise Malformed(RejectReason.VALUE_INCORRECT, tag, text)
    return value


def code(message: FixMessage, tag: Tag, codes: type[C], default: C | None = None) -> C:
    value = needed(message, tag) if default is None else message.get(tag) or default
    return codes(one_of(tag, value, list(codes)))


def price(message: FixMessage, tag: Tag, purpose: str = "") -> int:
    try:
        price: int = _price(decimal(tag, needed(message, tag, purpose)))
        return price
    except InputError as error:
        raise Invalid(OrdRejReason.EXCHANGE_OPTION, f"{label(tag)}: {error}") from None


@lru_cache(maxsize=4096)
def plain_price(text: str) -> int:
    """A price that every dialect takes as it stands, or else 0."""
    if not re.fullmatch(r"[0-9]{1,5}(?:\.[0-9]{1,4})?", text):
        return 0
    return parse_price(text)


def size(message: FixMessage, tag: Tag, least: int = 0) -> int:
    """0 if the tag is absent."""
    text = message.get(tag) or "0"
    if (plain := parse_number(text)) is not None and least <= plain <= MAX_QUANTITY:
        return plain
    decimal(tag, text)
    whole, _, fraction = text.partition(".")
    if not whole.isdigit() or fraction.strip("0") or not least <= int(whole) <= MAX_QUANTITY:
        words = f"{label(tag)} is {text}, not a whole number from {least} to {MAX_QUANTITY}"
        raise Invalid(OrdRejReason.BAD_QUANTITY, words)
    return int(whole)


def day(tag: Tag, text: str) -> date:
    found: date | None = _day(text)
    if found is None:
        raise bad_form(tag, "a date such as 20270115", text)
    return found


@lru_cache(maxsize=256)
def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if re.fullmatch("[0-9]{8}", text) else None
    except ValueError:
        return None


def limit_length(message: FixMessage, tag: Tag, longest: int) -> None:
    if len(message.get(tag) or "") > longest:
        raise Invalid(OrdRejReason.EXCHANGE_OPTION, f"{label(tag)} is over {longest} characters")


def decimal(tag: Tag, text: str) -> str:
    if len(text) > _LONGEST_DECIMAL or not _is_decimal(text):
        raise bad_form(tag, "a decimal number", text)
    return text


def bad_form(tag: Tag, form: str, text: str) -> Malformed:
    words = f"{label(tag)} must be {form}, not {text[:32]!r}"
    return Malformed(RejectReason.INCORRECT_DATA_FORMAT, tag, words)
