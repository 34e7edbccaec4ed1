"""OUCH 5.0's optional appendage: a run of length, tag and value."""

import struct
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any

from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.kinds import Alpha, Kind, Uint, WirePrice
from venuesim.protocols.codec.layout import Record, Tail, wire_kinds


class Option:
    def __init__(self, tag: int, kind: Kind) -> None:
        self.tag = tag
        self.kind = kind
        self.value = struct.Struct(">" + kind.format)


class Options(Record, kw_only=True, omit_defaults=True, repr_omit_defaults=True):
    secondary_reference: Annotated[int | None, Option(1, Uint(8))] = None
    firm: Annotated[str | None, Option(2, Alpha(4))] = None
    min_qty: Annotated[int | None, Option(3, Uint(4))] = None
    customer_type: Annotated[str | None, Option(4, Alpha(1))] = None
    max_floor: Annotated[int | None, Option(5, Uint(4))] = None
    price_type: Annotated[str | None, Option(6, Alpha(1))] = None
    peg_offset: Annotated[Decimal | None, Option(7, WirePrice(4, 4, signed=True))] = None
    discretion_price: Annotated[Decimal | None, Option(9, WirePrice(8, 4))] = None
    discretion_price_type: Annotated[str | None, Option(10, Alpha(1))] = None
    discretion_peg_offset: Annotated[Decimal | None, Option(11, WirePrice(4, 4, signed=True))] = (
        None
    )
    post_only: Annotated[str | None, Option(12, Alpha(1))] = None
    random_reserves: Annotated[int | None, Option(13, Uint(4))] = None
    route: Annotated[str | None, Option(14, Alpha(4))] = None
    expire_time: Annotated[int | None, Option(15, Uint(4))] = None
    trade_now: Annotated[str | None, Option(16, Alpha(1))] = None
    handle_inst: Annotated[str | None, Option(17, Alpha(1))] = None
    bbo_weight: Annotated[str | None, Option(18, Alpha(1))] = None
    display_quantity: Annotated[int | None, Option(22, Uint(4))] = None
    display_price: Annotated[Decimal | None, Option(23, WirePrice(8, 4))] = None
    group_id: Annotated[int | None, Option(24, Uint(2))] = None
    shares_located: Annotated[str | None, Option(25, Alpha(1))] = None
    locate_broker: Annotated[str | None, Option(26, Alpha(4))] = None
    only_side: Annotated[str | None, Option(27, Alpha(1))] = None
    user_ref_idx: Annotated[int | None, Option(28, Uint(1))] = None
    aiq: Annotated[str | None, Option(29, Alpha(1))] = None
    aiq_group: Annotated[str | None, Option(30, Alpha(2))] = None


_OPTIONS: dict[str, Option] = wire_kinds(Options)
_NAMES = {option.tag: name for name, option in _OPTIONS.items()}


class Appendage(Tail):
    """Its two-byte length, then options. An `optional` one is left out whole when it is empty."""

    record = Options

    def __init__(self, *tags: int, optional: bool = False) -> None:
        self._tags = tags
        self.optional = optional

    def options(self) -> dict[str, Option]:
        """Those that it may carry, by name."""
        return {name: option for name, option in _OPTIONS.items() if option.tag in self._tags}

    def check_length(self, data: bytes) -> None:
        if (data or not self.optional) and len(data) != 2 + int.from_bytes(data[:2]):
            raise ProtocolError(f"the appendage's length does not match its {len(data)} bytes")

    def read(self, data: bytes, count: int = 0) -> Options:
        self.check_length(data)
        values: dict[str, Any] = {}
        for length, element in _elements(data):
            name = _NAMES[element[0]] if element and element[0] in self._tags else None
            if name is None or name in values:
                raise ProtocolError(f"tag {element[:1].hex()} is unknown, repeated or not allowed")
            option = _OPTIONS[name]
            if not length == len(element) == 1 + option.value.size:
                raise ProtocolError(f"{name} takes {option.value.size} bytes")
            values[name] = option.kind.read(option.value.unpack(element[1:])[0])
        return Options(**values)

    def write(self, value: Options) -> bytes:
        elements = b"".join(
            bytes((1 + option.value.size, option.tag)) + option.value.pack(option.kind.write(given))
            for name, option in _OPTIONS.items()
            if (given := getattr(value, name)) is not None
        )
        return len(elements).to_bytes(2) + elements if elements or not self.optional else b""

    def carried(self, options: Options) -> Options:
        """As many of these options as this message may carry."""
        return Options(**{_NAMES[tag]: getattr(options, _NAMES[tag]) for tag in self._tags})

    def echo(self, options: Options) -> bytes:
        return self.write(self.carried(options))


def salvage_channel(data: bytes) -> Options:
    """Just the channel of a flawed appendage, so that the flaw harms no other channel's orders."""
    for _, element in _elements(data):
        if len(element) == 2 and element[0] == _OPTIONS["user_ref_idx"].tag:
            return Options(user_ref_idx=element[1])
    return Options()


def _elements(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each element's stated length, and as much of its tag and value as is there."""
    at = 2
    while at < len(data):
        yield data[at], data[at + 1 : at + 1 + data[at]]
        at += 1 + data[at]
