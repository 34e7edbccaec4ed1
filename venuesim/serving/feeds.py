"""The feeds' other ways out: MoldUDP64 datagrams, and ITCH as a file."""

from __future__ import annotations

import asyncio
import gzip
import socket
from pathlib import Path
from typing import Any, cast

from venuesim.files import create
from venuesim.ports import session_name
from venuesim.protocols.soup.mold import MoldPublisher, blocks
from venuesim.protocols.stream import Stream
from venuesim.switchboard import Switchboard


class MoldSender(asyncio.DatagramProtocol):
    """Sends one feed, and answers re-requests on the same socket."""

    def __init__(self, switchboard: Switchboard, feed: str, recovered: bool) -> None:
        config = switchboard.venue.config
        self._switchboard = switchboard
        self._feed = feed
        self._destination = (socket.gethostbyname(config.mold.host), getattr(config.mold, feed))
        self._publisher = MoldPublisher(
            session_name(config), switchboard.venue.ports.feeds[feed].stream
        )
        if recovered:
            self._publisher.skip_to_end()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.DatagramTransport, transport)
        self.port: int = transport.get_extra_info("sockname")[1]
        self._switchboard.followers.append(self._follow)

    def datagram_received(self, data: bytes, addr: tuple[str | Any, int]) -> None:
        if capture := self._switchboard.capture:
            capture.datagram(addr[1], self.port, data)
        if answer := self._publisher.answer(data):
            self._send(answer, addr)

    def close(self) -> None:
        # Nothing acknowledges a datagram, so the end is said more than once.
        for _ in range(3):
            self._send(self._publisher.end(), self._destination)
        self._transport.close()

    def _follow(self) -> None:
        wall, losing = self._switchboard.clock.wall(), self._switchboard.venue.faults.lose_packets
        for datagram in self._publisher.poll(wall):
            if losing.get(self._feed):
                losing[self._feed] -= 1
            else:
                self._send(datagram, self._destination)
        if heartbeat := self._publisher.heartbeat(wall):
            self._send(heartbeat, self._destination)

    def _send(self, datagram: bytes, address: tuple[str, int]) -> None:
        self._transport.sendto(datagram, address)
        if capture := self._switchboard.capture:
            capture.datagram(self.port, address[1], datagram)


class ItchFile:
    """The feed from its first message, in Nasdaq's BinaryFILE format. A `.gz` name is gzipped."""

    def __init__(self, path: Path, stream: Stream) -> None:
        self._raw = create(path)
        self._file = (
            gzip.GzipFile("", "wb", fileobj=self._raw, mtime=0)
            if path.suffix == ".gz"
            else self._raw
        )
        self._stream = stream
        self._next = 1

    def flush(self) -> None:
        if self._next < self._stream.next:
            for batch in self._stream.read(self._next, self._stream.next):
                self._file.write(b"".join(blocks(batch)))
            self._next = self._stream.next
            self._file.flush()

    def close(self) -> None:
        self.flush()
        # An empty record marks the session as complete.
        self._file.write(b"\0\0")
        self._file.close()
        self._raw.close()
