"""ITCH 5.0 from a file or a capture: its messages, and what they say happened."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any, Final

from venuesim.engine.events import Outlook
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.orders import Cross
from venuesim.engine.units import InputError, format_time
from venuesim.history.events import Kind, Recorded
from venuesim.history.itch_scan import Scanner, is_message
from venuesim.history.source import READ_ERRORS, Format, Source
from venuesim.protocols.itch.messages import REPLIES

_CHUNK: Final = 1 << 20
# Small at first, so that the directory is known before much else is cut up.
_FIRST_CHUNK: Final = 1 << 16
_UNPACK: Final[dict[int, Any]] = {each.code[0]: each.head.unpack for each in REPLIES.layouts}
_STOCK_AT: Final[dict[int, int]] = {
    each.code[0]: each.offset("stock") for each in REPLIES.layouts if "stock" in each.kinds
}
_CROSSES: Final = {b"O": Cross.OPENING, b"C": Cross.CLOSING, b"H": Cross.HALT}
_STATES: Final = {b"H": Kind.HALT, b"Q": Kind.HALT, b"P": Kind.PAUSE, b"T": Kind.RESUME}


class ItchReader:
    def __init__(self, source: Source, symbols: Collection[str] | None = None) -> None:
        """With `symbols`, it gives only those stocks' messages and the market's own."""
        self._source = source
        self._symbols = None if symbols is None else {each.encode().ljust(8) for each in symbols}
        self._met: set[bytes] = set()
        self._scanner = Scanner()
        self._unit, self._position = "byte", 0

    def place(self) -> str:
        """Of the message that was last given."""
        return f"at {self._unit} {self._position}"

    def met(self) -> set[str]:
        """Those of the chosen symbols that have been named so far."""
        return {_text(each) for each in self._met}

    def messages(self) -> Iterator[bytes]:
        if self._source.format is Format.TEXT:
            raise InputError("at byte 0: this is text, not ITCH 5.0")
        unwanted, symbols = self._scanner.unwanted, self._symbols
        for message in (
            self._from_file() if self._source.format is Format.ITCH else self._captured()
        ):
            if symbols is not None:
                locate, at = message[1] << 8 | message[2], _STOCK_AT.get(message[0], 0)
                if at and message[at : at + 8] not in symbols:
                    # A file that gives every stock the locate code 0 cannot be skipped by it.
                    unwanted[locate] = 1 if locate else 0
                    continue
                if at:
                    self._met.add(message[at : at + 8])
                elif unwanted[locate]:
                    continue
            yield message

    def events(self) -> Iterator[Recorded]:
        last = 0
        for message in self.messages():
            fields = _UNPACK[message[0]](message)
            time = int.from_bytes(fields[3], "big")
            if time < last:
                order = f"{format_time(time)} comes after {format_time(last)}"
                raise InputError(f"{self.place()}: it is out of order: {order}")
            last = time
            try:
                event = _event(time, fields)
            except InputError as error:
                raise InputError(f"{self.place()}: {error}") from None
            if event is not None:
                yield event

    def _from_file(self) -> Iterator[bytes]:
        scanner, rest, done = self._scanner, b"", 0
        while True:
            try:
                chunk = self._source.file.read1(_CHUNK if done > _CHUNK else _FIRST_CHUNK)
            except READ_ERRORS as error:
                raise InputError(f"at byte {done}: {error}") from None
            if not chunk:
                break
            data = rest + chunk
            used = scanner.scan(data)
            for index, message in enumerate(scanner.messages):
                self._position = done + scanner.offsets[index]
                yield message
            done, rest = done + used, data[used:]
            if scanner.problem:
                foreign = "" if done else "this is not ITCH 5.0: "
                raise InputError(f"at byte {done}: {foreign}{scanner.problem}")
        if rest not in (b"", b"\0\0"):
            raise InputError(f"at byte {done}: the file ends inside a message")

    def _captured(self) -> Iterator[bytes]:
        # Imported here, since the library is slow to load and few files are captures.
        from venuesim.history.capture import Capture

        capture, self._unit = Capture(self._source), "packet"
        for message in capture.messages():
            self._position = capture.packet
            if not is_message(message):
                raise InputError(f"{self.place()}: {message[:1]!r} begins no whole ITCH message")
            yield message


def _event(time: int, fields: Any) -> Recorded | None:
    """The fields are as each message declares them: type, locate, tracking, time and its own."""
    letter: bytes = fields[0]
    if letter == b"A" or letter == b"F":
        if fields[5] not in (b"B", b"S") or not (fields[6] and fields[8]):
            raise InputError("an order needs a side of B or S, a size and a price")
        event = Recorded(time, Kind.ADD, fields[4], fields[6])
        if letter == b"F":
            event.mpid = _text(fields[9])
        return event.of(_text(fields[7]), BUY if fields[5] == b"B" else SELL, fields[8])
    if letter == b"D":
        return Recorded(time, Kind.DELETE, fields[4])
    if letter == b"U":
        if not (fields[6] and fields[7]):
            raise InputError("a replacement needs a size and a price")
        event = Recorded(time, Kind.REPLACE, fields[4], fields[6])
        event.new_reference, event.price = fields[5], fields[7]
        return event
    if letter == b"E" or letter == b"X":
        return Recorded(time, Kind.EXECUTE if letter == b"E" else Kind.REDUCE, fields[4], fields[5])
    if letter == b"C":
        kind = Kind.EXECUTE if fields[7] == b"Y" else Kind.EXECUTE_IN_CROSS
        return Recorded(time, kind, fields[4], fields[5]).of("", 0, fields[8])
    if letter == b"P":
        # Its side has been B whatever happened since 2014.
        return Recorded(time, Kind.HIDDEN_TRADE, 0, fields[6]).of(_text(fields[7]), 0, fields[8])
    return _stock_event(time, letter, fields)


def _stock_event(time: int, letter: bytes, fields: Any) -> Recorded | None:
    if letter == b"Q" and fields[8] in _CROSSES:
        event = Recorded(time, Kind.CROSS, 0, fields[4]).of(_text(fields[5]), 0, fields[6])
        event.cross = _CROSSES[fields[8]]
        return event
    if letter == b"I" and fields[11] in _CROSSES:
        event = Recorded(time, Kind.IMBALANCE).of(_text(fields[7]))
        surplus = -fields[5] if fields[6] == b"S" else fields[5]
        event.outlook = Outlook(fields[10], fields[4], surplus, fields[9], fields[8])
        event.cross = _CROSSES[fields[11]]
        return event
    if letter == b"H" and fields[5] in _STATES:
        return Recorded(time, _STATES[fields[5]]).of(_text(fields[4]))
    if letter == b"R":
        event = Recorded(time, Kind.LISTING).of(_text(fields[4]))
        event.tier = 1 if fields[14] == b"1" else 2
        return event
    return None


def _text(field: bytes) -> str:
    return field.decode("latin-1").rstrip()
