"""The checks of a message's form that draw a session-level Reject.

What the body of an application message means, and which tags it may have, is for its gateway.
"""

import re
from typing import Final

from mypy_extensions import mypyc_attr

from venuesim.engine.units import SECOND, format_duration
from venuesim.protocols.fix.message import (
    MALFORMED,
    Field,
    FixMessage,
    format_timestamp,
    parse_number,
    parse_timestamp,
)
from venuesim.protocols.fix.shapes import shape_of
from venuesim.protocols.fix.tags import (
    HEADER,
    LENGTH_TAGS,
    TRAILER,
    VALID_TYPES,
    MsgType,
    RejectReason,
    Tag,
)

MAX_CLOCK_SKEW: Final = 120 * SECOND

_LAST_STANDARD_TAG: Final = 446
# The numbers are Nasdaq's too, but only of crosses and of reports that we do not send.
_NAMED_TAGS: Final[frozenset[int]] = frozenset({*Tag, 548, 552, 636, 810, 851, 879, 9811, 20007})
# Such as 0 or -1, which no tag is, but which a Reject can still name.
_BAD_NUMBER: Final = re.compile(r"(-?[0-9]{1,9})=")
_FRAMING: Final = (Tag.BEGIN_STRING, Tag.BODY_LENGTH, Tag.MSG_TYPE, Tag.CHECK_SUM)
_REQUIRED_HEADER: Final = (Tag.SENDER_COMP_ID, Tag.TARGET_COMP_ID, Tag.SENDING_TIME)
_TEXT: Final = (Tag.TEXT, Tag.ENCODED_TEXT_LEN, Tag.ENCODED_TEXT)

# Each session message's required and optional tags.
SESSION_MESSAGES: Final[dict[str, tuple[tuple[int, ...], tuple[int, ...]]]] = {
    MsgType.HEARTBEAT: ((), (Tag.TEST_REQ_ID,)),
    MsgType.TEST_REQUEST: ((Tag.TEST_REQ_ID,), ()),
    MsgType.RESEND_REQUEST: ((Tag.BEGIN_SEQ_NO, Tag.END_SEQ_NO), ()),
    MsgType.SEQUENCE_RESET: ((Tag.NEW_SEQ_NO,), (Tag.GAP_FILL_FLAG,)),
    MsgType.LOGOUT: ((), _TEXT),
    MsgType.LOGON: ((Tag.ENCRYPT_METHOD, Tag.HEART_BT_INT), (Tag.RESET_SEQ_NUM_FLAG,)),
}
_FLAGS: Final = (Tag.POSS_DUP_FLAG, Tag.POSS_RESEND, Tag.GAP_FILL_FLAG, Tag.RESET_SEQ_NUM_FLAG)

# The members of each repeating group, by the tag that counts its entries.
_GROUPS: Final[dict[int, frozenset[int]]] = {
    Tag.NO_MSG_TYPES: frozenset({Tag.REF_MSG_TYPE, Tag.MSG_DIRECTION}),
    Tag.NO_ALLOCS: frozenset({Tag.ALLOC_ACCOUNT, Tag.ALLOC_SHARES}),
    Tag.NO_TRADING_SESSIONS: frozenset({Tag.TRADING_SESSION_ID}),
    Tag.NO_LEGS: frozenset(
        {
            *(Tag.LEG_REF_ID, Tag.LEG_POSITION_EFFECT, *range(Tag.LEG_SYMBOL, Tag.LEG_SIDE + 1)),
            *(Tag.LEG_PRICE, Tag.CONTRA_LEG_POSITION_EFFECT, Tag.CONTRA_SIDE_SHORT_SELL),
        }
    ),
    Tag.NO_PARTY_ENTITLEMENTS: frozenset({Tag.LIST_UPDATE_ACTION, Tag.NO_PARTY_DETAILS}),
    Tag.NO_PARTY_DETAILS: frozenset(
        {Tag.PARTY_DETAIL_ID, Tag.PARTY_DETAIL_ID_SOURCE, Tag.PARTY_DETAIL_ROLE}
    ),
}
# Other types have groups that we do not know. No gateway takes them, so their repeats pass.
_GROUPS_KNOWN: Final[frozenset[str]] = frozenset(
    {
        *SESSION_MESSAGES,
        MsgType.NEW_ORDER_SINGLE,
        MsgType.ORDER_CANCEL_REQUEST,
        MsgType.ORDER_CANCEL_REPLACE_REQUEST,
        MsgType.NEW_ORDER_MULTILEG,
        MsgType.MULTILEG_ORDER_CANCEL_REPLACE,
        MsgType.KILL_SWITCH_REQUEST,
        MsgType.PURGE_REQUEST,
    }
)


@mypyc_attr(native_class=False)
class Malformed(Exception):
    """Why a message is rejected. `reason` is None where FIX 4.2 has no code for the cause."""

    def __init__(self, reason: RejectReason | None, tag: int | None, text: str) -> None:
        super().__init__(text)
        self.reason = reason
        self.tag = tag
        self.text = text


def check_origin(message: FixMessage, sender: str, target: str, wall: int) -> None:
    """The faults that end a session: the wrong parties, or a clock that is far out."""
    _check_party(message, Tag.SENDER_COMP_ID, sender)
    _check_party(message, Tag.TARGET_COMP_ID, target)
    sent = parse_timestamp(message.get(Tag.SENDING_TIME) or "")
    if sent is not None and abs(sent - wall) > MAX_CLOCK_SKEW:
        text = (
            f"SendingTime accuracy problem: {message.get(Tag.SENDING_TIME)} is more than "
            f"{format_duration(MAX_CLOCK_SKEW)} from {format_timestamp(wall)} UTC"
        )
        raise Malformed(RejectReason.SENDING_TIME_ACCURACY, Tag.SENDING_TIME, text)


def _check_party(message: FixMessage, tag: int, right: str) -> None:
    value = message.get(tag)
    if value and value != right:
        text = f"CompID problem: tag {tag} is {value[:32]!r}, not {right!r}"
        raise Malformed(RejectReason.COMP_ID_PROBLEM, tag, text)


def check_form(message: FixMessage) -> None:
    shape = shape_of(message)
    if shape is not None and shape.is_well_formed:
        require_timestamp(message, Tag.SENDING_TIME)
        return
    _check_whole(message)
    if shape is not None:
        shape.is_well_formed = True


def _check_whole(message: FixMessage) -> None:
    # FIX leaves every type that starts with U for two parties to agree on.
    if message.type not in VALID_TYPES and not message.type.startswith("U"):
        text = f"Invalid MsgType {message.type[:32]!r}"
        raise Malformed(RejectReason.INVALID_MSG_TYPE, Tag.MSG_TYPE, text)
    _check_fields(message.fields)
    if message.type in _GROUPS_KNOWN:
        _check_repeats(message.fields)
    for tag in _REQUIRED_HEADER:
        _require(message, tag)
    require_timestamp(message, Tag.SENDING_TIME)
    for tag in _FLAGS:
        if message.get(tag) not in (None, "Y", "N"):
            raise Malformed(RejectReason.VALUE_INCORRECT, tag, f"Tag {tag} must be Y or N")
    if message.get(Tag.SECURE_DATA) is not None:
        text = "Decryption problem: encryption is not supported"
        raise Malformed(RejectReason.DECRYPTION_PROBLEM, Tag.SECURE_DATA, text)
    if message.get(Tag.POSS_DUP_FLAG) == "Y":
        check_duplicate(message)
    if message.type in SESSION_MESSAGES:
        _check_session_message(message)


def check_duplicate(message: FixMessage) -> None:
    """A possible duplicate says when it was first sent. A gap fill had no first time."""
    tag = Tag.ORIG_SENDING_TIME
    if message.type == MsgType.SEQUENCE_RESET and message.get(tag) is None:
        return
    if require_timestamp(message, tag) > require_timestamp(message, Tag.SENDING_TIME):
        text = "SendingTime accuracy problem: OrigSendingTime is later than SendingTime"
        raise Malformed(RejectReason.SENDING_TIME_ACCURACY, tag, text)


def require_number(message: FixMessage, tag: int) -> int:
    return _number(tag, _require(message, tag))


def stray_tag(tag: int, type: str) -> Malformed:
    """The fault of a tag that has no place in this type of message."""
    if tag <= _LAST_STANDARD_TAG or tag in _NAMED_TAGS:
        text = f"Tag {tag} is not defined for MsgType {type}"
        return Malformed(RejectReason.TAG_NOT_DEFINED_FOR_MESSAGE, tag, text)
    return Malformed(RejectReason.INVALID_TAG_NUMBER, tag, f"Invalid tag number {tag}")


def _check_fields(fields: list[Field]) -> None:
    section = 0
    before: Field = (Tag.MSG_TYPE, "")
    for field in fields:
        tag, value = field
        if tag == MALFORMED:
            text = f"Invalid tag number in {value[:32]!r}, after tag {before[0]}"
            named = _BAD_NUMBER.match(value)
            raise Malformed(RejectReason.INVALID_TAG_NUMBER, int(named[1]) if named else None, text)
        if not value:
            raise Malformed(RejectReason.VALUE_MISSING, tag, f"Tag {tag} has no value")
        place = 0 if tag in HEADER else 2 if tag in TRAILER else 1
        if place < section:
            text = f"Tag {tag} is out of order: the header comes first and the trailer last"
            raise Malformed(None, tag, text)
        if tag in LENGTH_TAGS:
            _check_data(field, before)
        section, before = place, field


def _check_data(data: Field, before: Field) -> None:
    tag = LENGTH_TAGS[data[0]]
    if before[0] != tag:
        text = f"Required tag {tag} is missing just before tag {data[0]}"
        raise Malformed(RejectReason.REQUIRED_TAG_MISSING, tag, text)
    if _number(tag, before[1]) != len(data[1]):
        text = f"Tag {tag} is not the length of tag {data[0]}"
        raise Malformed(RejectReason.VALUE_INCORRECT, tag, text)


def _check_repeats(fields: list[Field]) -> None:
    seen: set[int] = set(_FRAMING)
    at = 0
    while at < len(fields):
        tag = fields[at][0]
        if tag in seen:
            raise Malformed(None, tag, f"Tag {tag} appears more than once")
        seen.add(tag)
        at = _end_of_group(fields, at) if tag in _GROUPS else at + 1


def _end_of_group(fields: list[Field], start: int) -> int:
    """Whichever member opens a group's first entry must open every entry."""
    counter, value = fields[start]
    count = _number(counter, value)
    entries = 0
    entry: set[int] = set()
    at = start + 1
    while at < len(fields) and fields[at][0] in _GROUPS[counter]:
        tag = fields[at][0]
        if tag == fields[start + 1][0]:
            entries += 1
            entry.clear()
        elif tag in entry:
            raise Malformed(None, tag, f"Tag {tag} is out of order in repeating group {counter}")
        entry.add(tag)
        at = _end_of_group(fields, at) if tag in _GROUPS else at + 1
    if entries != count:
        text = f"Tag {counter} counts {count} entries, but its repeating group has {entries}"
        if at < len(fields):
            text += f" before tag {fields[at][0]}"
        raise Malformed(RejectReason.VALUE_INCORRECT, counter, text)
    return at


def _check_session_message(message: FixMessage) -> None:
    required, optional = SESSION_MESSAGES[message.type]
    for tag in required:
        _require(message, tag)
    # Engines put credentials and more in a Logon, under tags from any version of FIX.
    if message.type == MsgType.LOGON:
        return
    for tag, _ in message.fields:
        if tag in HEADER or tag in TRAILER or tag in required or tag in optional:
            continue
        raise stray_tag(tag, message.type)


def _require(message: FixMessage, tag: int) -> str:
    value = message.get(tag)
    if value is None:
        raise Malformed(RejectReason.REQUIRED_TAG_MISSING, tag, f"Required tag {tag} is missing")
    return value


def _number(tag: int, value: str) -> int:
    number = parse_number(value)
    if number is None:
        text = f"Tag {tag} must be a whole number with no sign, not {value[:32]!r}"
        raise Malformed(RejectReason.INCORRECT_DATA_FORMAT, tag, text)
    return number


def require_timestamp(message: FixMessage, tag: int) -> int:
    value = _require(message, tag)
    time = parse_timestamp(value)
    if time is None:
        text = f"Tag {tag} must be a UTC time such as 20240102-14:30:00.000, not {value[:32]!r}"
        raise Malformed(RejectReason.INCORRECT_DATA_FORMAT, tag, text)
    return time
