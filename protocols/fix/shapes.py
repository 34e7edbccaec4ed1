"""Reading a session's orders by their shape.

A client sends the same tags in the same order all day, and with the same values, but for a few
that are each message's own. All that follows from the rest is worked out once and kept with it.
"""

from __future__ import annotations

from typing import Any, Final

from librt.strings import StringWriter

from venuesim.protocols.fix.message import MALFORMED, SOH, TRAILER_SIZE, Field, FixMessage, decode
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
        """A shape's key is the text from the MsgType to the CheckSum, less the own values."""
        text, key, values = frame.decode("latin-1"), StringWriter(), _NO_VALUES.copy()
        start = kept = text.find(SOH, text.find(SOH) + 1) + 1
        stop = len(text) - TRAILER_SIZE
        while 0 < start < stop:
            end = text.find(SOH, start)
            # What is no tag may pass for one here. It stays in the key, which no shape then has.
            tag, at = (ord(text[start]) - 48) * 10 + ord(text[start + 1]) - 48, start + 3
            if ord(text[start + 2]) != 61:
                tag, at = tag * 10 + ord(text[start + 2]) - 48, start + 4
            if 0 <= tag < _TAGS_LOOKED_AT and _SLOTS[tag] and ord(text[at - 1]) == 61:
                if at >= end:
                    return decode(frame)
                values[_SLOTS[tag] - 1] = text[at:end]
                key.write(text[kept:at])
                kept = end
            start = end + 1
        key.write(text[kept:stop])
        name = key.getvalue()
        shape = self._known.get(name)
        if shape is None:
            message = decode(frame)
            if len(frame) > _LONGEST or not _has_a_shape(message):
                return message
            if len(self._known) == _MOST_SHAPES:
                self._known.clear()
            shape = self._known[name] = Shape(message)
        return Shaped(shape, values)


def _has_a_shape(message: FixMessage) -> bool:
    """Not one that is resent, or that is not plainly a run of tags that each come once."""
    tags = {tag for tag, text in message.fields if text}
    odd = MALFORMED in tags or Tag.POSS_DUP_FLAG in tags or not tags.isdisjoint(LENGTH_TAGS)
    return message.type in _SHAPED and len(tags) == len(message.fields) and not odd
