"""Reading a session's orders by their shape.

A client sends the same tags in the same order all day, and with the same values, but for a few
that are each message's own. All that follows from the rest is worked out once and kept with it.
"""

from __future__ import annotations

from typing import Any, Final

from venuesim.protocols.fix.message import MALFORMED, SOH, Field, FixMessage, decode
from venuesim.protocols.fix.tags import LENGTH_TAGS, MsgType, Tag

# Nothing that is kept with a shape may depend on these.
OWN_TAGS: Final[list[int]] = [
    int(tag)
    for tag in (
        *(Tag.MSG_SEQ_NUM, Tag.SENDING_TIME, Tag.TRANSACT_TIME),
        *(Tag.CL_ORD_ID, Tag.ORIG_CL_ORD_ID, Tag.ORDER_ID, Tag.ORDER_QTY, Tag.PRICE),
        *(Tag.SYMBOL, Tag.MATURITY_DATE, Tag.STRIKE_PRICE),
    )
]
_TAGS_LOOKED_AT: Final = 1000
# Each tag's place among those, counted from 1; 0 for the others.
_SLOTS: Final = bytes(
    [OWN_TAGS.index(tag) + 1 if tag in OWN_TAGS else 0 for tag in range(_TAGS_LOOKED_AT)]
)
_MARKS: Final = [f"{tag}=" for tag in OWN_TAGS]
# What stands for each in a shape's key. Latin-1 has no such characters, so no message has.
_TAKEN: Final = [chr(0x100 + slot) for slot in range(len(OWN_TAGS))]
_NO_VALUES: Final[list[str | None]] = [None] * len(OWN_TAGS)
_SHAPED: Final = (
    MsgType.NEW_ORDER_SINGLE,
    MsgType.ORDER_CANCEL_REQUEST,
    MsgType.ORDER_CANCEL_REPLACE_REQUEST,
)
_MOST_SHAPES: Final = 512
_LONGEST: Final = 1024


class Shape:
    def __init__(self, first: FixMessage) -> None:
        self.first = first
        # Whether it has passed the session's checks of form, and the gateway's.
        self.is_well_formed = False
        self.is_understood = False
        # What its gateway has made of its instructions.
        self.reading: Any = None


class Shaped(FixMessage):
    """A message as its shape and its own values."""

    def __init__(self, shape: Shape, values: list[str | None]) -> None:
        self.type = shape.first.type
        self._fields = shape.first._fields
        self._first = shape.first._first
        self.shape = shape
        self._values = values

    @property
    def fields(self) -> list[Field]:
        own = [(tag, self.get(tag) if tag in OWN_TAGS else text) for tag, text in self._fields]
        return [(tag, text or "") for tag, text in own]

    def get(self, tag: int) -> str | None:
        if 0 <= tag < _TAGS_LOOKED_AT and (slot := _SLOTS[tag]):
            return self._values[slot - 1]
        return self._first.get(tag)


def shape_of(message: FixMessage) -> Shape | None:
    return message.shape if isinstance(message, Shaped) else None


class Shapes:
    def __init__(self) -> None:
        self._known: dict[str, Shape] = {}

    def decode(self, frame: bytes) -> FixMessage:
        parts = frame.decode("latin-1").split(SOH)
        values = _NO_VALUES.copy()
        # The BodyLength and the CheckSum differ too.
        parts[1] = parts[-2] = ""
        for index in range(3, len(parts) - 2):
            part = parts[index]
            if len(part) < 4:
                continue
            tag, start = (ord(part[0]) - 48) * 10 + ord(part[1]) - 48, 3
            if ord(part[2]) != 61:
                tag, start = tag * 10 + ord(part[2]) - 48, 4
            slot = _SLOTS[tag] if 0 <= tag < _TAGS_LOOKED_AT else 0
            if slot and len(part) > start and part.startswith(_MARKS[slot - 1]):
                values[slot - 1] = part[start:]
                parts[index] = _TAKEN[slot - 1]
        key = SOH.join(parts)
        shape = self._known.get(key)
        if shape is None:
            message = decode(frame)
            if len(frame) > _LONGEST or not _has_a_shape(message):
                return message
            if len(self._known) == _MOST_SHAPES:
                self._known.clear()
            shape = self._known[key] = Shape(message)
        return Shaped(shape, values)


def _has_a_shape(message: FixMessage) -> bool:
    """Not one that is resent, or that is not plainly a run of tags that each come once."""
    tags = {tag for tag, text in message.fields if text}
    odd = MALFORMED in tags or Tag.POSS_DUP_FLAG in tags or not tags.isdisjoint(LENGTH_TAGS)
    return message.type in _SHAPED and len(tags) == len(message.fields) and not odd
