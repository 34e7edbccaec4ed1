"""What the exchange has sent a FIX port, kept so that it can be sent again."""

from collections.abc import Iterable, Iterator

from venuesim.protocols.exchange.session import Backlog
from venuesim.protocols.exchange.stream import Stream, StreamStore
from venuesim.protocols.fix.message import Stamper, format_timestamp
from venuesim.protocols.fix.sequence import Envelope
from venuesim.protocols.fix.tags import GAP_FILLED


class Archive:
    """One run of sequence numbers, from 1. A reset starts a new archive.

    A record is a type, a SendingTime and a body, delimited; or empty, if a gap fill will cover it.
    """

    def __init__(self, store: StreamStore, envelope: Envelope) -> None:
        self.stream = Stream(store)
        self._envelope = envelope
        self._stamper = Stamper()
        # The runs of numbers, as (first, stop), that no connection has been given.
        self._unsent: list[tuple[int, int]] = []

    def add(self, type: str, body: bytes, wall: int) -> bytes:
        """Number and keep a message, and return its frame."""
        number = self.stream.next
        code, time = type.encode(), self._stamper.at(wall).encode()
        self.stream.append(b"" if type in GAP_FILLED else b"\x01".join([code, time, body]))
        return self._envelope.wrap(code, number, time, body)

    def add_unsent(self, type: str, body: bytes, wall: int) -> bytes:
        first = self.stream.next
        frame = self.add(type, body, wall)
        if self._unsent and self._unsent[-1][1] == first:
            first = self._unsent.pop()[0]
        self._unsent.append((first, self.stream.next))
        return frame

    def add_stubs(self, type: str, stubs: Iterable[bytes], wall: int) -> None:
        first, opening = self.stream.next, f"{type}\x01{self._stamper.at(wall)}\x01".encode()
        for stub in stubs:
            self.stream.append(opening + stub)
        if first < self.stream.next:
            self._unsent.append((first, self.stream.next))

    def first_unsent(self) -> int:
        """0 if some connection has been given every message."""
        return self._unsent[0][0] if self._unsent else 0

    def resend(self, first: int, stop: int, wall: int) -> Backlog:
        """The answer to a ResendRequest for `first` up to but not including `stop`."""
        self._unsent = [
            (low, high)
            for start, end in self._unsent
            for low, high in ((start, min(end, first)), (max(start, stop), end))
            if low < high
        ]
        time = format_timestamp(wall).encode()
        chunks = _duplicates(self.stream, self._envelope, first, stop, time)
        return Backlog(chunks, self.stream, first, stop)

    def take_over(self, old: "Archive", wall: int) -> Backlog | None:
        """Give new numbers to the messages that `old` never sent, and return them as new."""
        first = self.stream.next
        time = format_timestamp(wall).encode()
        for start, stop in old._unsent:
            for batch in old.stream.read(start, stop):
                for record in filter(None, batch):
                    code, _, body = record.split(b"\x01", 2)
                    self.stream.append(b"\x01".join((code, time, body)))
        stop = self.stream.next
        if first == stop:
            return None
        chunks = _originals(self.stream, self._envelope, first, stop)
        return Backlog(chunks, self.stream, 1, old.stream.next)

    def mark_unsent(self) -> None:
        self._unsent = [(1, self.stream.next)] if self.stream.next > 1 else []


def _originals(stream: Stream, envelope: Envelope, number: int, stop: int) -> Iterator[bytes]:
    for batch in stream.read(number, stop):
        frames = []
        for record in batch:
            code, time, body = record.split(b"\x01", 2)
            frames.append(envelope.wrap(code, number, time, envelope.spell(body)))
            number += 1
        yield b"".join(frames)


def _duplicates(
    stream: Stream, envelope: Envelope, number: int, stop: int, time: bytes
) -> Iterator[bytes]:
    owed = number
    for batch in stream.read(number, stop):
        frames = []
        for record in batch:
            if record:
                if owed < number:
                    frames.append(envelope.gap_fill(owed, number, time))
                code, first_time, body = record.split(b"\x01", 2)
                frames.append(
                    envelope.wrap_again(code, number, time, first_time, envelope.spell(body))
                )
                owed = number + 1
            number += 1
        if frames:
            yield b"".join(frames)
    if owed < stop:
        yield envelope.gap_fill(owed, stop, time)
