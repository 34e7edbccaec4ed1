"""A FIX port's recorded bytes, read back as messages."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial

from venuesim.protocols.client.traffic import ByName, Ending, Traffic, Verbatim
from venuesim.protocols.codec.text import quoted
from venuesim.protocols.fix.framer import FixFramer
from venuesim.protocols.fix.message import Field, FixMessage, decode, parse_timestamp
from venuesim.protocols.fix.tags import MsgType, Tag
from venuesim.protocols.fix.validation import SESSION_MESSAGES

# A scenario's own client supplies these.
_ENVELOPE = (
    Tag.MSG_SEQ_NUM,
    Tag.SENDER_COMP_ID,
    Tag.TARGET_COMP_ID,
    Tag.SENDING_TIME,
    Tag.POSS_DUP_FLAG,
    Tag.ORIG_SENDING_TIME,
)


class FixTraffic(Traffic[FixMessage]):
    UNREPEATABLE = ("ref_seq_num",)

    def __init__(self) -> None:
        # The sequence numbers seen each way. A resend is not a new message.
        self._requested: set[int | None] = set()
        self._replied: set[int | None] = set()

    def requests(self, frames: list[bytes]) -> Iterator[FixMessage | Verbatim]:
        return _readable(map(decode, frames))

    def replies(self, chunks: Iterable[bytes]) -> Iterator[FixMessage | Verbatim]:
        return _readable(_messages(chunks))

    def login_to_repeat(self, frame: bytes) -> list[str]:
        self._notice_reset(decode(frame))
        return []

    def requests_to_repeat(
        self, frames: list[bytes], closing: str, by_name: ByName[FixMessage]
    ) -> Iterator[Verbatim | Ending]:
        messages = [decode(frame) for frame in frames]
        if closing and all(each.type != MsgType.LOGOUT for each in messages):
            # The last broke a rule of the session, which a scenario's client never does.
            messages.pop()
        for message in messages:
            self._notice_reset(message)
            if message.type == MsgType.LOGOUT:
                break
            if _is_new(message, self._requested):
                body = FixMessage(
                    message.type, [f for f in message.fields if f[0] not in _ENVELOPE]
                )
                words = by_name(body, partial(_has_same_gist, body))
                yield Verbatim(words) if words else _by_number(body)

    def replies_to_expect(self, chunks: Iterable[bytes]) -> Iterator[FixMessage]:
        return (message for message in _messages(chunks) if _is_new(message, self._replied))

    def _notice_reset(self, message: FixMessage) -> None:
        if message.type == MsgType.LOGON and message.get(Tag.RESET_SEQ_NUM_FLAG) == "Y":
            self._requested.clear()
            self._replied.clear()


def _messages(chunks: Iterable[bytes]) -> Iterator[FixMessage]:
    framer = FixFramer()
    for chunk in chunks:
        yield from map(decode, framer.split(chunk))


def _readable(messages: Iterable[FixMessage]) -> Iterator[FixMessage | Verbatim]:
    for message in messages:
        if message.type != MsgType.HEARTBEAT:
            yield _by_number(message) if message.type in SESSION_MESSAGES else message


def _by_number(message: FixMessage) -> Verbatim:
    fields = [(Tag.MSG_TYPE, message.type), *message.fields]
    return Verbatim(" ".join(["tags", *(f"{tag:d}={quoted(value)}" for tag, value in fields)]))


def _is_new(message: FixMessage, seen: set[int | None]) -> bool:
    """Whether it is for the application, and is here for the first time."""
    number = message.number(Tag.MSG_SEQ_NUM)
    about = message.get(Tag.REF_MSG_TYPE) if message.type == MsgType.REJECT else message.type
    if about in SESSION_MESSAGES or number in seen:
        return False
    seen.add(number)
    return True


def _has_same_gist(one: FixMessage, other: FixMessage) -> bool:
    return _gist(one) == _gist(other)


def _gist(message: FixMessage) -> list[Field]:
    """Without the order of its tags, or a TransactTime that a scenario's client would add."""
    kept = [
        (tag, value)
        for tag, value in message.fields
        if tag != Tag.TRANSACT_TIME or parse_timestamp(value) is None
    ]
    return sorted(kept, key=lambda field: field[0])
