"""Binary messages. Each is declared once, and its struct, decoder and encoder are derived.

    class CancelOrder(Message, kw_only=True, tag="C"):
        firm: Annotated[str, Alpha(4)]
        cl_ord_id: Annotated[str, Alpha(16)]

The tag is the type code. Hot paths build no record: they use `layout(...).head`, or for the
commonest messages the `wire` modules that `make wire` derives.
"""

from __future__ import annotations

import struct
from functools import cache
from inspect import get_annotations
from itertools import takewhile
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from msgspec import Struct, structs

from venuesim.engine.instruments import Catalog, Instrument
from venuesim.engine.units import snake_case
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.kinds import Alpha, Count, Kind


class Record(Struct):
    """Fields whose annotations carry their wire kind."""


class Message(Record):
    def matters(self) -> bool:
        """Whether a scenario must mention it: an execution, a rejection, a cancel or a purge."""
        return False

    def listing(self, catalog: Catalog) -> Instrument | None:
        """The instrument that a directory message lists, for a client to learn."""
        return None


class StreamMarker(Message):
    """It is no part of its stream. Its `sequence` is the number of the next message that is."""

    if TYPE_CHECKING:
        sequence: int


class Consequence(Message):
    """A message that always matters."""

    def matters(self) -> bool:
        return True


R = TypeVar("R", bound=Record)


class Tail:
    """The variable part that ends a message."""

    # The record whose fields stand for it in the printed form.
    record: type[Record]

    def read(self, data: bytes, count: int) -> Any:
        raise NotImplementedError

    def write(self, value: Any) -> bytes:
        raise NotImplementedError


class Group(Tail):
    """As many entries as the message's `Count` field says."""

    def __init__(self, record: type[Record]) -> None:
        self.record = record

    def read(self, data: bytes, count: int) -> tuple[Record, ...]:
        entry = layout(self.record)
        size = entry.head.size
        if len(data) != count * size:
            raise ProtocolError(f"{count} entries take {count * size} bytes, not {len(data)}")
        return tuple(entry.decode(data[at : at + size]) for at in range(0, len(data), size))

    def write(self, value: tuple[Record, ...]) -> bytes:
        return b"".join(map(encode, value))


@cache
def wire_kinds(record: type[Record]) -> dict[str, Any]:
    """Each field's kind, in wire order."""
    hints = {k: v for each in record.__mro__[::-1] for k, v in get_annotations(each).items()}
    return {name: hints[name].__metadata__[0] for name in record.__struct_fields__}


class Layout(Generic[R]):
    def __init__(self, record: type[R]) -> None:
        self.record = record
        self.name = snake_case(record.__name__)
        self.code = str(record.__struct_config__.tag or "").encode()
        self.kinds: dict[str, Kind] = {}
        self.tail: tuple[str, Tail] | None = None
        for name, kind in wire_kinds(record).items():
            if isinstance(kind, Tail):
                self.tail = name, kind
            else:
                self.kinds[name] = kind
        self._count = next((name for name, k in self.kinds.items() if isinstance(k, Count)), "")
        # The fixed part. A message's type code is its first item, unless a field leads.
        formats = [kind.format for kind in self.kinds.values()]
        self._code_index = sum(kind.leads for kind in self.kinds.values())
        self.code_at = struct.calcsize(">" + "".join(formats[: self._code_index]))
        if self.code:
            formats.insert(self._code_index, f"{len(self.code)}s")
        self.head = struct.Struct(">" + "".join(formats))
        self._optional = [name for name, kind in self.kinds.items() if kind.optional]

    def decode(self, data: bytes) -> R:
        size = self.head.size
        short = size - len(data)
        if short > len(self._optional) or (short < 0 and not self.tail):
            raise ProtocolError(f"{self.name} takes {size} bytes, not {len(data)}")
        values = self._read_head(data)
        for name in self._optional[-short:] if short > 0 else ():
            del values[name]
        if self.tail:
            values[self.tail[0]] = self.tail[1].read(data[size:], values.get(self._count, 0))
        return self.record(**values)

    def offset(self, name: str) -> int:
        """Where a field that follows the type code begins."""
        before = takewhile(lambda each: each != name, self.kinds)
        return len(self.code) + struct.calcsize(">" + "".join(self.kinds[n].format for n in before))

    def salvage(self, data: bytes) -> R:
        """What can be read of a message of the wrong length, so that its rejection can name it."""
        values, at = self._read_head(data), len(self.code)
        for name, kind in self.kinds.items():
            at += struct.calcsize(">" + kind.format)
            # Text that is cut short is padded, but part of a number means nothing.
            if at > len(data) and not isinstance(kind, Alpha):
                values[name] = kind.blank
        return self.record(**values)

    def encode(self, record: R) -> bytes:
        values: list[object] = []
        tail = getattr(record, self.tail[0]) if self.tail else ()
        for name, kind in self.kinds.items():
            values.append(len(tail) if name == self._count else kind.write(getattr(record, name)))
        if self.code:
            values.insert(self._code_index, self.code)
        return self.head.pack(*values) + (self.tail[1].write(tail) if self.tail else b"")

    def _read_head(self, data: bytes) -> dict[str, Any]:
        packed = list(self.head.unpack_from(data.ljust(self.head.size)))
        if self.code:
            del packed[self._code_index]
        pairs = zip(self.kinds.items(), packed, strict=True)
        return {name: kind.read(value) for (name, kind), value in pairs}


_LAYOUTS: dict[type[Record], Layout[Any]] = {}


def layout(record: type[R]) -> Layout[R]:
    if record not in _LAYOUTS:
        _LAYOUTS[record] = Layout(record)
    return _LAYOUTS[record]


def encode(record: Record) -> bytes:
    return layout(type(record)).encode(record)


def answer(request: Record, reply: type[R], **fields: object) -> R:
    """A reply with these fields. Others echo the request's of the same name, or else are blank."""
    values = {name: getattr(request, name) for name in _echoed(type(request), reply)}
    return fill(reply, values | fields)


@cache
def _echoed(request: type[Record], reply: type[Record]) -> list[str]:
    return [name for name in wire_kinds(reply) if name in wire_kinds(request)]


def fill(record: type[R], values: dict[str, Any]) -> R:
    """A record whose other fields take their defaults, or are blank where they have none."""
    return record(**_blanks(record) | values)


@cache
def _blanks(record: type[Record]) -> dict[str, Any]:
    required = [field.name for field in structs.fields(record) if field.required]
    return {name: wire_kinds(record)[name].blank for name in required}


class Direction:
    """The messages that flow one way in one protocol."""

    def __init__(self, *messages: type[Message]) -> None:
        self.layouts = [layout(message) for message in messages]
        self._by_code = {each.code: each for each in self.layouts}
        at, size = (self.layouts[0].code_at, len(self.layouts[0].code)) if messages else (0, 1)
        self._code = slice(at, at + size)

    def find(self, data: bytes) -> Layout[Message]:
        code = data[self._code]
        if code not in self._by_code:
            raise ProtocolError(f"unknown message type {code.decode('latin-1')!r}")
        return self._by_code[code]

    def decode(self, data: bytes) -> Message:
        return self.find(data).decode(data)
