"""The kinds of field in a binary message: how each is packed, and how it reads as text."""

from __future__ import annotations

import re
import sys
from decimal import Decimal
from enum import Enum
from functools import lru_cache
from typing import Any

from venuesim.engine.instruments import Catalog
from venuesim.engine.units import (
    DAY,
    MILLISECOND,
    InputError,
    format_fixed,
    format_time,
    parse_fixed,
    parse_time,
    suggestion,
)
from venuesim.protocols.codec.framer import ProtocolError

ZERO = b"\0"

_UNSIGNED = {1: "B", 2: "H", 4: "I", 8: "Q"}


class Kind:
    """`read` and `write` convert between what `struct` handles and what a record holds."""

    format = ""
    blank: Any = 0
    # Left out of the printed form.
    silent = False
    # One of the last fields, each of one byte, that a sender may leave off.
    optional = False
    # A first field that comes even before the message's type code.
    leads = False

    def __eq__(self, other: object) -> bool:
        """`Annotated` is slow to build, and reuses what it has built for an equal kind."""
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((type(self), self.format))

    def read(self, packed: Any) -> Any:
        return packed

    def write(self, value: Any) -> Any:
        return value

    def show(self, value: Any, catalog: Catalog) -> str:
        return str(value)

    def parse(self, text: str, catalog: Catalog) -> Any:
        raise NotImplementedError


def show_code(codes: type[Enum], value: object) -> str:
    """`system(S)`: the meaning for the reader, and the code that is on the wire."""
    name = next((code.name.lower() for code in codes if code.value == value), None)
    if name is None:
        return str(value)
    return f"{name}({value})" if value != "" else name


def parse_code(codes: type[Enum], text: str) -> str:
    """The wire's spelling of `system`, `S` or `system(S)`."""
    name = re.sub(r"\(.*\)$", "", text).upper().replace("-", "_")
    if name in codes.__members__:
        return str(codes[name].value)
    if len(text) > 1 and not re.fullmatch(r"[0-9]+|0x[0-9a-fA-F]+", text):
        raise InputError(f"unknown code {text}{suggestion(name, [c.name.lower() for c in codes])}")
    return text


class Alpha(Kind):
    blank = ""

    def __init__(self, size: int, codes: type[Enum] | None = None, optional: bool = False) -> None:
        self.size = size
        self.format = f"{size}s"
        self.codes = codes
        self.optional = optional

    def read(self, packed: bytes) -> str:
        text = packed.decode("latin-1").rstrip(" ")
        # Firms and badges come in every order, and an open order keeps its request.
        return sys.intern(text) if self.size <= 4 else text

    def write(self, value: str) -> bytes:
        if len(value) > self.size:
            raise ValueError(f"{value!r} is longer than {self.size} characters")
        return value.encode("latin-1").ljust(self.size)

    def show(self, value: str, catalog: Catalog) -> str:
        return show_code(self.codes, value) if self.codes else value

    def parse(self, text: str, catalog: Catalog) -> str:
        return (parse_code(self.codes, text) if self.codes else text).rstrip(" ")


class Opaque(Alpha):
    """Any bit pattern. It reads as text where it is text, and as hex where it is not."""

    blank: Any = b""

    def read(self, packed: bytes) -> Any:
        return packed

    def write(self, value: Any) -> bytes:
        if len(value) > self.size:
            raise ValueError(f"{value!r} is longer than {self.size} bytes")
        return bytes(value).ljust(self.size)

    def show(self, value: Any, catalog: Catalog) -> str:
        text: str = value.decode("latin-1").rstrip(" ")
        return text if re.fullmatch(r"(?!0x)[\w.-]*", text, re.ASCII) else f"0x{value.hex()}"

    def parse(self, text: str, catalog: Catalog) -> Any:
        raw = bytes.fromhex(text[2:]) if text.startswith("0x") else text.encode("latin-1")
        return raw.ljust(self.size)


class Reserved(Kind):
    """Sent as `fill`, and ignored on receipt."""

    silent = True
    blank = None

    def __init__(self, size: int, fill: bytes = b" ") -> None:
        self.format = f"{size}s"
        self._filler = fill * size

    def read(self, packed: bytes) -> None:
        return None

    def write(self, value: None) -> bytes:
        return self._filler


class Uint(Kind):
    def __init__(self, size: int, codes: type[Enum] | None = None) -> None:
        self.size = size
        self.format = _UNSIGNED.get(size, f"{size}s")
        self.codes = codes

    def read(self, packed: Any) -> int:
        return packed if isinstance(packed, int) else int.from_bytes(packed)

    def write(self, value: int) -> Any:
        return value if self.size in _UNSIGNED else value.to_bytes(self.size)

    def show(self, value: int, catalog: Catalog) -> str:
        return show_code(self.codes, value) if self.codes else str(value)

    def parse(self, text: str, catalog: Catalog) -> int:
        text = parse_code(self.codes, text) if self.codes else text
        # Eight bytes hold up to 20 digits, which is more than `parse_fixed` takes.
        if re.fullmatch(r"[0-9]{1,20}", text):
            return int(text)
        return int(text, 16) if text.startswith("0x") else parse_fixed(text, 0, "whole number")


class Count(Uint):
    """The number of entries in the message's group. The encoder fills it in."""

    silent = True


class Timestamp(Uint):
    """Nanoseconds since midnight. It is packed as bytes, which a hot path makes once and reuses."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self.format = f"{size}s"

    def write(self, value: int) -> bytes:
        return (value % DAY).to_bytes(self.size)

    def show(self, value: int, catalog: Catalog) -> str:
        return format_time(value)

    def parse(self, text: str, catalog: Catalog) -> int:
        return parse_time(text) if ":" in text else super().parse(text, catalog)


class InstrumentId(Uint):
    def __init__(self) -> None:
        super().__init__(4)

    def show(self, value: int, catalog: Catalog) -> str:
        return catalog.options[value].symbol if value in catalog.options else str(value)

    def parse(self, text: str, catalog: Catalog) -> int:
        return int(text) if text.isdecimal() else catalog.find(text).id


class Digits(Alpha):
    """A number in ASCII, right-justified."""

    blank: Any = 0

    def read(self, packed: bytes) -> Any:
        return int(packed)

    def write(self, value: Any) -> bytes:
        return str(value).encode().rjust(self.size)

    def show(self, value: Any, catalog: Catalog) -> str:
        return str(value)

    def parse(self, text: str, catalog: Catalog) -> Any:
        return parse_fixed(text, 0, "whole number")


class ZeroDigits(Digits):
    """A number in ASCII, with zeros on the left."""

    def read(self, packed: bytes) -> Any:
        if not packed.isdigit():
            raise ProtocolError(f"{packed.decode('latin-1')!r} is not a number")
        return int(packed)

    def write(self, value: Any) -> bytes:
        if not 0 <= value < 10**self.size:
            raise ValueError(f"{value} does not fit in {self.size} digits")
        return b"%0*d" % (self.size, value)


class DigitsTimestamp(ZeroDigits):
    """Milliseconds since midnight on the wire; nanoseconds in a record."""

    leads = True

    def read(self, packed: bytes) -> Any:
        return super().read(packed) * MILLISECOND

    def write(self, value: Any) -> bytes:
        return super().write(value % DAY // MILLISECOND)

    def show(self, value: Any, catalog: Catalog) -> str:
        return format_time(value)

    def parse(self, text: str, catalog: Catalog) -> Any:
        return parse_time(text)


class WirePrice(Kind):
    """An integer with implied decimal places on the wire; dollars as a Decimal in a record."""

    blank = Decimal(0)

    def __init__(self, size: int, places: int, signed: bool = False) -> None:
        self.format = _UNSIGNED[size].lower() if signed else _UNSIGNED[size]
        self.places = places

    def read(self, packed: int) -> Decimal:
        return _decimal(packed, self.places)

    def write(self, value: Decimal) -> int:
        scaled = Decimal(value).scaleb(self.places)
        if scaled != int(scaled):
            raise ValueError(f"{value} has more than {self.places} decimal places")
        return int(scaled)

    def show(self, value: Decimal, catalog: Catalog) -> str:
        return format_fixed(self.write(value), self.places, at_least=2)

    def parse(self, text: str, catalog: Catalog) -> Decimal:
        return self.read(parse_fixed(text, self.places, "price"))


class DigitsPrice(ZeroDigits):
    """ASCII digits with four implied decimal places; dollars as a Decimal in a record."""

    blank: Any = Decimal(0)
    _UNITS = WirePrice(8, 4)

    def read(self, packed: bytes) -> Any:
        return self._UNITS.read(super().read(packed))

    def write(self, value: Any) -> bytes:
        return super().write(self._UNITS.write(value))

    def show(self, value: Any, catalog: Catalog) -> str:
        return self._UNITS.show(value, catalog)

    def parse(self, text: str, catalog: Catalog) -> Any:
        return self._UNITS.parse(text, catalog)


@lru_cache(maxsize=4096)
def _decimal(units: int, places: int) -> Decimal:
    return Decimal(format_fixed(units, places, at_least=2))


def dollars(price: int) -> Decimal:
    """An engine price as a record holds it."""
    return Decimal(price).scaleb(-4)


def engine_price(price: Decimal) -> int | None:
    """A record's price in $0.0001, or None if it is finer than that."""
    scaled = price.scaleb(4)
    return int(scaled) if scaled == int(scaled) else None
