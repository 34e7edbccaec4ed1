"""Every derived reader and packer, against the codec that works from the same declaration."""

import importlib
import re
import struct
from pathlib import Path
from random import Random

import pytest
from librt.strings import BytesWriter

from tests.support import Harness
from venuesim.engine.units import DAY
from venuesim.protocols.codec.kinds import Alpha, DigitsTimestamp, Timestamp, ZeroDigits
from venuesim.protocols.codec.layout import layout
from venuesim.protocols.exchange.session import SessionContext
from venuesim.protocols.exchange.stream import Stream, StreamStore
from venuesim.protocols.soup.feed import Feed
from venuesim.protocols.soup.session import SoupSession, sequenced

PROTOCOLS = Path(__file__).parents[2] / "protocols"
DECLARED_IN = {"wire": "messages", "wire50": "v50", "wire42": "v42"}


def found(pattern):
    """From the source, since compiled code has no signatures: each match's modules and groups."""
    return [
        pytest.param(
            importlib.import_module(f"venuesim.protocols.{path.parent.name}.{path.stem}"),
            importlib.import_module(
                f"venuesim.protocols.{path.parent.name}.{DECLARED_IN[path.stem]}"
            ),
            *groups,
            id=f"{path.parent.name}.{path.stem}.{groups[0]}",
        )
        for path in sorted(PROTOCOLS.glob("*/wire*.py"))
        for groups in re.findall(pattern, path.read_text(), re.DOTALL)
    ]


def size_of(kind):
    return struct.calcsize(">" + kind.format)


def draw(kind, random):
    """A value as a packer takes it, often at an end of its range, and its bytes on the wire."""
    size, signed = size_of(kind), kind.format in "hiq"
    if isinstance(kind, Timestamp | DigitsTimestamp):
        time = random.choice([0, DAY - 1, DAY, random.randrange(2 * DAY)])
        return time, kind.write(time)
    if isinstance(kind, ZeroDigits):
        number = random.choice([0, 10**size - 1, random.randrange(10**size)])
        return number, str(number).zfill(size).encode()
    if isinstance(kind, Alpha):
        text = random.randbytes(size)
        return text, text
    data = random.choice(
        [bytes(size), b"\xff" * size, b"\x80" + bytes(size - 1), random.randbytes(size)]
    )
    return int.from_bytes(data, signed=signed), data


def with_fields(shape, data, fields):
    """`data` with those fields written over, each at the place that `struct` gives it."""
    items = list(shape.head.unpack_from(data))
    names = list(shape.kinds)
    if shape.code:
        names.insert(sum(kind.leads for kind in shape.kinds.values()), "")
    for name, wire in fields.items():
        [items[names.index(name)]] = struct.unpack(">" + shape.kinds[name].format, wire)
    return shape.head.pack(*items) + data[shape.head.size :]


@pytest.mark.parametrize(
    ("wire", "messages", "name", "to", "parameters"),
    found(r"class (\w+)Packer:.*?(?:to|out): (\w+),(.*?)\) -> None"),
)
def test_a_packer_changes_its_fields_and_nothing_else(wire, messages, name, to, parameters):
    shape, random, engine = layout(getattr(messages, name)), Random(1), Harness().venue.engine
    for _ in range(50):
        sample = random.randbytes(shape.head.size + (5 if shape.tail else 0))
        drawn = {
            each: draw(shape.kinds[each], random) for each in re.findall(r"(\w+):", parameters)
        }
        values = {each: value for each, (value, _) in drawn.items()}
        expected = with_fields(shape, sample, {each: data for each, (_, data) in drawn.items()})
        packer, stream = getattr(wire, f"{name}Packer"), Stream(StreamStore())
        if to == "BytesWriter":
            packer(sample).write(out := BytesWriter(), **values)
            assert out.getvalue() == expected
            continue
        context = SessionContext(StreamStore())
        outlet = Feed(engine, stream) if to == "Feed" else SoupSession(context, "P", "S", stream, 1)
        packer(sequenced(sample)).send(outlet, **values)
        assert list(stream.read(1, 9)) == [[sequenced(expected)]]


@pytest.mark.parametrize(
    ("wire", "messages", "name", "listed"), found(r'def read_(\w+)\(.*?"""(.*?)\."""')
)
def test_a_reader_gives_its_fields_and_misses_no_other_byte(wire, messages, name, listed):
    shape = layout(getattr(messages, name.title().replace("_", "")))
    read, random = getattr(wire, f"read_{name}"), Random(1)
    names = [each for each in listed.split(", ") if each in shape.kinds]
    for _ in range(50):
        drawn = {each: draw(shape.kinds[each], random) for each in names}
        blank = random.randbytes(shape.head.size + (5 if shape.tail else 0))
        message = with_fields(shape, blank, {each: data for each, (_, data) in drawn.items()})
        # Digits are left as text, since they may be no number.
        expected = [
            data if isinstance(shape.kinds[n], Alpha) else v for n, (v, data) in drawn.items()
        ]
        assert list(read(message)[: len(names)]) == expected
    if listed.endswith("all the rest"):
        for at in range(len(shape.code), len(message)):
            changed = message[:at] + bytes([message[at] ^ 1]) + message[at + 1 :]
            assert read(changed) != read(message), f"byte {at} is not read"
