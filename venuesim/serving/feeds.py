"""The feeds' other ways out: MoldUDP64 datagrams, and ITCH as a file."""

from __future__ import annotations

import asyncio
import gzip
import socket
from pathlib import Path
from typing import Any, cast

from venuesim.config.files import create, set_aside
from venuesim.config.schema import Config
from venuesim.core.acceptor import Acceptor
from venuesim.core.inputs import Lost, Rerequest
from venuesim.engine.units import InputError
from venuesim.protocols.exchange.stream import Stream
from venuesim.protocols.itch.declaration import ITCH
from venuesim.protocols.soup.mold import MoldPublisher, blocks, numbers_in
from venuesim.serving.host import Host
from venuesim.serving.reserve import family


class MoldSender(asyncio.DatagramProtocol):
    """Sends one feed, and answers re-requests on the same socket."""

    def __init__(self, host: Host, feed: str, recovered: bool) -> None:
        self._host, acceptor = host, host.acceptor
        config = acceptor.venue.config
        self._acceptor = acceptor
        self._feed = feed
        self._destination = (_mold_address(config), config.mold.number(feed) or 0)
        self._publisher = self._yesterday = self._new_publisher()
        # The port that a fault named, and the first message that it lost, until that is asked for.
        self._lost: tuple[str, int] | None = None
        if recovered:
            self._publisher.skip_to_end()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.DatagramTransport, transport)
        self.port: int = transport.get_extra_info("sockname")[1]

    def datagram_received(self, data: bytes, addr: tuple[str | Any, int]) -> None:
        if capture := self._acceptor.capture:
            capture.datagram(addr[1], self.port, data)
        # After a failure, the stream may hold what was never recorded.
        if self._host.failure is not None:
            return
        if answer := self._publisher.answer(data) or self._yesterday.answer(data):
            self._send(answer, addr)
            if (
                self._lost
                and not self._host.stopping.is_set()
                and self._lost[1] in numbers_in(answer)
            ):
                lost, self._lost = self._lost, None
                self._host.run(self._acceptor.note_feed, Rerequest(*lost))

    def turn_day(self) -> None:
        self.end_session()
        self._yesterday, self._publisher = self._publisher, self._new_publisher()
        self._lost = None
        self.follow()

    def _new_publisher(self) -> MoldPublisher:
        ports = self._acceptor.venue.ports
        return MoldPublisher(ports.session_name, ports.feeds[self._feed].stream)

    def end_session(self) -> None:
        # Nothing acknowledges a datagram, so the end is said more than once.
        for _ in range(3):
            self._send(self._publisher.end(), self._destination)

    def close(self) -> None:
        self._transport.close()

    def follow(self) -> None:
        """Send whatever is new, or a heartbeat."""
        wall, losing = self._acceptor.clock.wall(), self._acceptor.venue.faults.lose_packets
        lost = None
        for datagram in self._publisher.poll(wall):
            port, count = losing.get(self._feed, ("", 0))
            if count:
                losing[self._feed] = port, count - 1
                lost = lost or (port, numbers_in(datagram)[0])
            else:
                self._send(datagram, self._destination)
        if lost and not self._lost:
            self._lost = lost
            self._acceptor.note_feed(Lost(*lost, datagram=True))
        if heartbeat := self._publisher.heartbeat(wall):
            self._send(heartbeat, self._destination)

    def _send(self, datagram: bytes, address: tuple[str, int]) -> None:
        self._transport.sendto(datagram, address)
        if capture := self._acceptor.capture:
            capture.datagram(self.port, address[1], datagram)


def _mold_address(config: Config) -> str:
    """Datagrams leave from the listen host, so they can only go to an address of its family."""
    host, source = config.mold.host, config.listen.host
    try:
        return str(socket.getaddrinfo(host, None, family(source))[0][4][0])
    except (OSError, UnicodeError):
        raise InputError(f"mold.host: {host!r} is no address that {source} can send to") from None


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
        self._complete = False

    def flush(self) -> None:
        if self._next < self._stream.next:
            for batch in self._stream.read(self._next, self._stream.next):
                records = blocks(batch)
                self._file.write(b"".join(records))
                self._complete = records[-1][2:3] == b"S" and records[-1].endswith(b"C")
            self._next = self._stream.next
            self._file.flush()

    def close(self, flush: bool = True) -> None:
        if flush:
            self.flush()
        # An empty record marks the session as complete. Parsers that stop at the last message of
        # the day fail on one that comes any earlier.
        if self._complete:
            self._file.write(b"\0\0")
        self._file.close()
        self._raw.close()


class ItchFiles:
    """A served venue's. Each day that ends is set aside under its date."""

    def __init__(self, path: Path, acceptor: Acceptor) -> None:
        self._path = path
        self._acceptor = acceptor
        self._open()

    def turn_day(self) -> None:
        self.today.close()
        set_aside(self._path, self._path.with_stem(f"{self._path.stem}.{self._date}"))
        self._open()

    def _open(self) -> None:
        venue = self._acceptor.venue
        self.today = ItchFile(self._path, venue.ports.feeds[ITCH.key].stream)
        self._date = venue.config.clock.date
