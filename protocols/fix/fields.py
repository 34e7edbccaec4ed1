"""Reading a request's fields. Text of the wrong form is Malformed; a wrong amount is Invalid."""

import re
from collections.abc import Collection
from datetime import date
from enum import StrEnum
from typing import Final, TypeVar

from venuesim.engine.orders import MAX_QUANTITY
from venuesim.engine.units import InputError, parse_price
from venuesim.protocols.exchange.gateway import Invalid, require
from venuesim.protocols.fix.codes import OrdRejReason
from venuesim.protocols.fix.message import FixMessage
from venuesim.protocols.fix.tags import BusinessRejectReason, RejectReason, Tag, label
from venuesim.protocols.fix.validation import Malformed

C = TypeVar("C", bound=StrEnum)

DECIMAL: Final = re.compile(r"-?(?:[0-9]{1,18}(?:\.[0-9]{0,18})?|\.[0-9]{1,18})")


def allow(condition: object, text: str) -> None:
    """Reject the order unless the condition holds."""
    require(condition, OrdRejReason.EXCHANGE_OPTION, text)


def support(condition: object, what: str) -> None:
    require(condition, OrdRejReason.UNSUPPORTED, f"{what} is not supported")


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
        return parse_price(decimal(tag, needed(message, tag, purpose)))
    except InputError as error:
        raise Invalid(OrdRejReason.EXCHANGE_OPTION, f"{label(tag)}: {error}") from None


def size(message: FixMessage, tag: Tag, least: int = 0) -> int:
    """0 if the tag is absent."""
    text = decimal(tag, message.get(tag) or "0")
    whole, _, fraction = text.partition(".")
    if not whole.isdigit() or fraction.strip("0") or not least <= int(whole) <= MAX_QUANTITY:
        words = f"{label(tag)} is {text}, not a whole number from {least} to {MAX_QUANTITY}"
        raise Invalid(OrdRejReason.BAD_QUANTITY, words)
    return int(whole)


def day(tag: Tag, text: str) -> date:
    try:
        if re.fullmatch("[0-9]{8}", text):
            return date.fromisoformat(text)
    except ValueError:
        pass
    raise bad_form(tag, "a date such as 20270115", text)


def limit_length(message: FixMessage, tag: Tag, longest: int) -> None:
    allow(len(message.get(tag) or "") <= longest, f"{label(tag)} is over {longest} characters")


def decimal(tag: Tag, text: str) -> str:
    if not DECIMAL.fullmatch(text):
        raise bad_form(tag, "a decimal number", text)
    return text


def bad_form(tag: Tag, form: str, text: str) -> Malformed:
    words = f"{label(tag)} must be {form}, not {text[:32]!r}"
    return Malformed(RejectReason.INCORRECT_DATA_FORMAT, tag, words)
