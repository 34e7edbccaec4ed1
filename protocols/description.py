"""A protocol's messages as text, from their declarations: byte layouts, or FIX's tags."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from textwrap import wrap
from typing import Any

from venuesim.engine.units import snake_case
from venuesim.protocols.codec import kinds
from venuesim.protocols.codec.layout import Layout, Tail, layout
from venuesim.protocols.declaration import Protocol
from venuesim.protocols.fix.declaration import FixDialect
from venuesim.protocols.fix.tags import MsgType, Tag
from venuesim.protocols.ouch.appendage import Appendage
from venuesim.protocols.soup.declaration import SoupProtocol

_WIDTH = 100
# Each kind's word, and what it means. A kind that is not here goes by its nearest base's.
_KINDS: dict[type[kinds.Kind], tuple[str, str]] = {
    kinds.Alpha: ("alpha", "ASCII text, padded on the right with spaces"),
    kinds.Opaque: ("bytes", "any bytes"),
    kinds.Reserved: ("reserved", "filler, which is ignored on receipt"),
    kinds.Uint: ("uint", "an unsigned big-endian integer"),
    kinds.Timestamp: ("time", "nanoseconds since midnight, as an unsigned big-endian integer"),
    kinds.Digits: ("numeric", "ASCII digits, padded on the left with spaces"),
    kinds.ZeroDigits: ("digits", "ASCII digits, padded on the left with zeros"),
    kinds.DigitsTimestamp: ("digits_ms", "milliseconds since midnight, as zero-padded digits"),
    kinds.DigitsPrice: ("digits4", "a price as zero-padded digits, with 4 implied decimal places"),
}


@dataclass
class Description:
    """One message."""

    code: str
    name: str
    heading: str
    lines: list[str]
    # The meaning of each kind of field that it has.
    legend: dict[str, str]


def describe_messages(protocol: Protocol) -> list[Description]:
    """Requests, then replies. Of FIX only the requests are declared."""
    if isinstance(protocol, SoupProtocol):
        return [
            *(_binary(each, "from the client") for each in protocol.requests.layouts),
            *(_binary(each, "from the venue") for each in protocol.replies.layouts),
        ]
    if isinstance(protocol, FixDialect):
        forms = protocol.gateway.FORMS.items()
        return [_tagged(MsgType(code), form.required, form.optional) for code, form in forms]
    return []


def _tagged(type: MsgType, required: Iterable[int], optional: Iterable[int]) -> Description:
    names = {int(tag): tag.name.lower() for tag in Tag}
    needs = dict.fromkeys(sorted(required), "required")
    needs |= {tag: "optional" for tag in sorted(optional) if tag not in needs}
    lines = [f"{'tag':>6}  {'need':<8}  name"]
    lines += [
        f"{int(tag):>6}  {need}  {names.get(tag, '')}".rstrip() for tag, need in needs.items()
    ]
    name = type.name.lower()
    return Description(type.value, name, f"{type.value} {name}, from the client", lines, {})


def _binary(shape: Layout[Any], direction: str) -> Description:
    code, legend = shape.code.decode(), dict[str, str]()
    lines = [_row("offset", "size", "kind", "name"), *_fields(shape, legend)]
    size = f"{shape.head.size} bytes"
    if shape.tail:
        more, rows = _tail(shape, *shape.tail, legend)
        size, lines = f"{size} {more}", lines + rows
    title = (shape.record.__doc__ or "").strip().partition("\n")[0]
    heading = f"{code} {shape.name}, {direction}, {size}"
    return Description(code, shape.name, heading, [title, *lines] if title else lines, legend)


def _fields(shape: Layout[Any], legend: dict[str, str]) -> Iterator[str]:
    fields = [(name, kind, _codes(kind)) for name, kind in shape.kinds.items()]
    if shape.code:
        code = ("type", kinds.Alpha(len(shape.code)), [f"always {shape.code.decode()}"])
        fields.insert(sum(kind.leads for kind in shape.kinds.values()), code)
    offset = 0
    for name, kind, notes in fields:
        yield _row(offset, _size(kind), _word(kind, legend), name, notes)
        offset += _size(kind)


def _tail(
    shape: Layout[Any], name: str, tail: Tail, legend: dict[str, str]
) -> tuple[str, list[str]]:
    """What it adds to the message's size, and its own lines."""
    start = shape.head.size
    if isinstance(tail, Appendage):
        notes = ["may be left out when there is no option"] if tail.optional else []
        return "and an appendage", [
            _row(start, 2, _word(kinds.Uint(2), legend), "appendage_length", notes),
            f"Then any of these options, from offset {start + 2}.",
            "Each is a length byte (1 + its size), a tag byte and its value.",
            _row("tag", "size", "kind", "name"),
            *(
                _row(each.tag, _size(each.kind), _word(each.kind, legend), field, _codes(each.kind))
                for field, each in tail.options().items()
            ),
        ]
    entry = layout(tail.record)
    counts = [field for field, kind in shape.kinds.items() if isinstance(kind, kinds.Count)]
    times = f", {counts[0]} times" if counts else ""
    return f"and {entry.head.size} for each entry", [
        f"Then the {name}{times}, from offset {start}. These offsets are within one entry.",
        *_fields(entry, legend),
    ]


def _size(kind: kinds.Kind) -> int:
    return struct.calcsize(">" + kind.format)


def _word(kind: kinds.Kind, legend: dict[str, str]) -> str:
    if isinstance(kind, kinds.WirePrice):
        signed = kind.format.islower()
        word = f"{'s' if signed else ''}price{kind.places}"
        integer = f"{'a signed' if signed else 'an unsigned'} big-endian integer"
        meaning = f"a price as {integer}, with {kind.places} implied decimal places"
    else:
        own = snake_case(type(kind).__name__), (type(kind).__doc__ or "").partition("\n")[0]
        word, meaning = next((_KINDS[base] for base in type(kind).__mro__ if base in _KINDS), own)
    legend[word] = meaning
    return word


def _codes(kind: kinds.Kind) -> list[str]:
    notes = ["may be left off"] if kind.optional else []
    for code in getattr(kind, "codes", None) or ():
        notes.append(f"{str(code.value).strip() or 'space'}={code.name.lower()}")
    return notes


def _row(at: object, size: object, kind: str, name: str, notes: Iterable[str] = ()) -> str:
    start = f"{at:>6}  {size:>4}  {kind:<9}  {name:<22} "
    lines = wrap(", ".join(notes), _WIDTH, initial_indent=start, subsequent_indent=" " * len(start))
    return "\n".join(lines) or start.rstrip()
