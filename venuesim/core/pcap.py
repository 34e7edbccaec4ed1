"""Captures of the wire traffic in pcap format, as if taken on the loopback interface."""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterator
from functools import partial
from typing import BinaryIO

from venuesim.core.connection import Writer
from venuesim.engine.units import SECOND

_NANOSECOND_MAGIC = 0xA1B23C4D
_RAW_IP = 101
_TCP, _UDP = 6, 17
_FIN, _SYN, _PUSH, _ACK = 0x01, 0x02, 0x08, 0x10
_LOOPBACK = bytes((127, 0, 0, 1))
_SEGMENT = 32_000
_CLIENT, _VENUE = 0, 1


class Capture:
    def __init__(self, file: BinaryIO, wall: Callable[[], int]) -> None:
        self._file = file
        self.wall = wall
        self._connections = 0
        file.write(struct.pack("<IHHiIII", _NANOSECOND_MAGIC, 2, 4, 0, 0, 0xFFFF, _RAW_IP))

    def tap(self, writer: Writer, client_port: int, venue_port: int) -> Tap:
        # Where a pair of ports is used again, Wireshark tells a new connection from a
        # retransmission only by its first sequence number.
        self._connections += 1
        return Tap(self, writer, (client_port, venue_port), self._connections)

    def datagram(self, source: int, destination: int, data: bytes) -> None:
        self.packet(_UDP, struct.pack(">HHHH", source, destination, 8 + len(data), 0) + data)

    def packet(self, protocol: int, payload: bytes) -> None:
        size = 20 + len(payload)
        header = struct.pack(">BBHHHBBH", 0x45, 0, size, 0, 0x4000, 64, protocol, 0) + _LOOPBACK * 2
        total = sum(struct.unpack(">10H", header)) % 0xFFFF
        header = header[:10] + (0xFFFF - total).to_bytes(2) + header[12:]
        self._file.write(
            struct.pack("<IIII", *divmod(self.wall(), SECOND), size, size) + header + payload
        )

    def flush(self) -> None:
        self._file.flush()


class Tap(Writer):
    """A writer that also writes what passes along it to a capture."""

    def __init__(
        self, capture: Capture, writer: Writer, ports: tuple[int, int], sequence: int
    ) -> None:
        self._capture = capture
        self._writer = writer
        # Indexed by sender.
        self._ports = ports
        self._sequences = [sequence, sequence]
        self._closed = False
        self._segment(_CLIENT, _SYN)
        self._segment(_VENUE, _SYN | _ACK)
        self._segment(_CLIENT, _ACK)

    def inbound(self, data: bytes) -> None:
        self._data(_CLIENT, data)

    def send(self, data: bytes) -> None:
        self._when_its_turn_comes(partial(self._data, _VENUE, data))
        self._writer.send(data)

    def send_gradually(self, chunks: Iterator[bytes], pausing: bool) -> None:
        self._writer.send_gradually(self._captured(chunks), pausing)

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._when_its_turn_comes(partial(self._segment, _VENUE, _FIN | _ACK))
        self._writer.close()

    def _when_its_turn_comes(self, capture: Callable[[], None]) -> None:
        """What waits behind a backlog is captured only when it really leaves."""

        def no_chunks() -> Iterator[bytes]:
            capture()
            yield from ()

        self._writer.send_gradually(no_chunks(), False)

    def _captured(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            self._data(_VENUE, chunk)
            yield chunk

    def _data(self, sender: int, data: bytes) -> None:
        for start in range(0, len(data), _SEGMENT):
            self._segment(sender, _PUSH | _ACK, data[start : start + _SEGMENT])

    def _segment(self, sender: int, flags: int, data: bytes = b"") -> None:
        ports, sequences = self._ports, self._sequences
        acknowledged = sequences[1 - sender] if flags & _ACK else 0
        header = struct.pack(
            ">HHIIBBHHH", ports[sender], ports[1 - sender], sequences[sender], acknowledged,
            5 << 4, flags, 0xFFFF, 0, 0,
        )  # fmt: skip
        self._capture.packet(_TCP, header + data)
        sequences[sender] = (sequences[sender] + len(data) + bool(flags & (_SYN | _FIN))) % 2**32
