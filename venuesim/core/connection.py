"""One connection, and what injected faults do to the bytes on their way out of it."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Final

from mypy_extensions import mypyc_attr

from venuesim.core.faults import ConnectionFaults
from venuesim.protocols.codec.framer import Framer
from venuesim.protocols.exchange.session import Backlog, Delivery

if TYPE_CHECKING:
    from venuesim.core.pcap import Tap

# The most that may wait for a client that is not reading.
MAX_UNSENT: Final = 32 << 20


@mypyc_attr(allow_interpreted_subclasses=True)
class Writer:
    """The far end of a connection, as a driver provides it: a socket, or memory."""

    def send(self, data: bytes) -> None:
        raise NotImplementedError

    def send_gradually(self, chunks: Iterator[bytes], pausing: bool) -> None:
        """Draw chunks only as the client takes them. With `pausing`, each is a write of its own."""
        raise NotImplementedError

    def close(self) -> None:
        """Close once everything before has been sent."""
        raise NotImplementedError


class Connection:
    def __init__(self, protocol: str, framer: Framer, writer: Writer, peer: str, wall: int) -> None:
        self.protocol = protocol
        self.framer = framer
        self.writer = writer
        self.peer = peer
        self.opened = wall
        # Empty until it has logged in.
        self.port = ""
        self.closed = False
        self.tap: Tap | None = None
        # What a fault holds back, each with the real time at which it is due.
        self.delayed: deque[tuple[int, Delivery]] = deque()
        self.delayed_bytes = 0
        # How many numbered messages there were in the last write, from the first that was lost.
        self.unwritten = 0

    def delay(self, delivery: Delivery, due: int) -> None:
        self.delayed.append((due, delivery))
        self.delayed_bytes += _size(delivery)

    def take_delayed(self) -> Delivery:
        _, delivery = self.delayed.popleft()
        self.delayed_bytes -= _size(delivery)
        return delivery

    def cut(self) -> None:
        """Close it, and forget what was held back."""
        self.delayed.clear()
        self.delayed_bytes = 0
        self.writer.close()

    def write(self, delivery: Delivery) -> None:
        for part in delivery.earlier:
            if isinstance(part, Backlog):
                self.writer.send_gradually(part.chunks, False)
            else:
                self.writer.send(part)
        if delivery.packets:
            self.writer.send(b"".join(delivery.packets))

    def write_faultily(self, delivery: Delivery, faults: ConnectionFaults) -> bool:
        """False if the connection must now drop."""
        packets, alive = delivery.packets, True
        if faults.lose_replies:
            packets, alive = self._lose(packets, faults)
        elif faults.drop_after and not delivery.earlier:
            self._note_unwritten(packets, faults.drop_after)
        for part in [*delivery.earlier, b"".join(packets)]:
            chunks: Iterable[bytes] = part.chunks if isinstance(part, Backlog) else [part]
            dropping = faults.drop_after != 0
            if dropping:
                chunks = _up_to_the_drop(chunks, faults)
            if faults.split:
                self.writer.send_gradually(_pieces(chunks, faults), True)
            elif isinstance(part, Backlog):
                self.writer.send_gradually(iter(chunks), False)
            else:
                self.writer.send(b"".join(chunks))
            if dropping and faults.drop_after == 0:
                return False
        return alive

    def _lose(self, packets: list[bytes], faults: ConnectionFaults) -> tuple[list[bytes], bool]:
        kept: list[bytes] = []
        for index, packet in enumerate(packets):
            if not faults.lose_replies or not self.framer.is_reply(packet):
                kept.append(packet)
                continue
            if len(kept) == index:
                self._note_unwritten(packets[index:], 0)
            faults.lose_replies -= 1
            # A client that cannot see the gap finds out only by logging in again.
            if faults.lose_replies == 0 and not self.framer.SHOWS_GAPS:
                return kept, False
        return kept, True

    def _note_unwritten(self, packets: list[bytes], room: int) -> None:
        for packet in packets:
            room -= len(packet)
            self.unwritten += room < 0 and self.framer.is_numbered(packet)


def _size(delivery: Delivery) -> int:
    """A backlog is still in the store, and takes no room."""
    earlier = [part for part in delivery.earlier if isinstance(part, bytes)]
    return sum(len(part) for part in earlier + delivery.packets)


def _up_to_the_drop(chunks: Iterable[bytes], faults: ConnectionFaults) -> list[bytes]:
    taken = []
    for chunk in chunks:
        taken.append(chunk[: faults.drop_after])
        faults.drop_after -= len(taken[-1])
        if faults.drop_after == 0:
            break
    return taken


def _pieces(chunks: Iterable[bytes], faults: ConnectionFaults) -> Iterator[bytes]:
    size, most = faults.split, faults.pieces
    for chunk in chunks:
        stop = min(len(chunk), size * most)
        for start in range(0, stop, size):
            yield chunk[start : start + size]
        if stop < len(chunk):
            yield chunk[stop:]
