"""The exchange's end of a session, which lives all day, one to a port.

A session is a pure function of its frames and of `SessionContext.wall`.
"""

from collections.abc import Callable, Iterator
from typing import Final, Generic, TypeVar

from mypy_extensions import mypyc_attr

from venuesim.engine.notices import Resumption
from venuesim.protocols.exchange.observations import Observation
from venuesim.protocols.exchange.stream import Stream, StreamStore

M = TypeVar("M")

# Why a connection ended, where it was nobody's fault.
CLIENT_CLOSED: Final = "the client closed the connection"
LOGGED_OUT: Final = "logged out"
SHUT_DOWN: Final = "the venue shut down"
DAY_ENDED: Final = "the day ended"

# A session keeps this many of the day's first requests, and as many of the latest.
_KEPT: Final = 1024


class Backlog:
    """Old messages to send again. They are read only as fast as the client takes them."""

    def __init__(self, chunks: Iterator[bytes], stream: Stream, first: int, stop: int) -> None:
        """They are those that were kept under the numbers from `first` up to `stop`."""
        self.chunks = chunks
        self.first = first
        self.stop = stop
        # Only journals of format 1 hold this.
        self.digest = stream.digest()


class SessionContext:
    """What all sessions share: real time, the store, and the list of those with output."""

    def __init__(self, store: StreamStore) -> None:
        self.store = store
        # Nanoseconds since the Unix epoch at the current input.
        self.wall = 0
        self.waiting: list[Outbox] = []
        # What the current input has kept for ports that are offline: the port, number and packet.
        self.kept: list[tuple[str, int, bytes]] = []
        self.observe: Callable[[Observation], None] = lambda observation: None


@mypyc_attr(allow_interpreted_subclasses=True)
class Outbox:
    """What one port's connection is owed at the end of the current input."""

    def __init__(self, context: SessionContext, port: str) -> None:
        self.context = context
        self.port = port
        # `earlier` goes out first. It is empty unless a backlog was asked for.
        self.earlier: list[bytes | Backlog] = []
        self.packets: list[bytes] = []
        # Why the connection must close once the rest is written.
        self.closing = ""
        self.listed = False
        self.last_sent = 0

    def write(self, packet: bytes) -> None:
        self.packets.append(packet)
        if not self.listed:
            self._list()

    def write_backlog(self, backlog: Backlog) -> None:
        self.earlier += [*self.packets, backlog]
        self.packets = []
        self._list()

    def close(self, reason: str) -> None:
        self.closing = self.closing or reason
        self._list()

    def take(self) -> "Delivery":
        delivery = Delivery(self.port, self.earlier, self.packets, self.closing)
        self.earlier, self.packets, self.closing, self.listed = [], [], "", False
        return delivery

    def _list(self) -> None:
        self.last_sent = self.context.wall
        if not self.listed:
            self.listed = True
            self.context.waiting.append(self)


class Delivery:
    """An outbox's contents, on their way to the port's connection."""

    def __init__(
        self, port: str, earlier: list[bytes | Backlog], packets: list[bytes], closing: str
    ) -> None:
        self.port = port
        self.earlier = earlier
        self.packets = packets
        self.closing = closing

    def chunks(self) -> Iterator[bytes]:
        """All of it, in order. A backlog can be read only once."""
        for part in self.earlier:
            if isinstance(part, Backlog):
                yield from part.chunks
            else:
                yield part
        yield from self.packets


@mypyc_attr(allow_interpreted_subclasses=True)
class Session(Generic[M]):
    """The exchange's end of one port. `M` is what it hands to the port's gateway."""

    def __init__(self, context: SessionContext, port: str) -> None:
        self.context = context
        self.outbox = Outbox(context, port)
        self.online = False
        self.last_heard = 0
        # An injected fault: no heartbeats are sent.
        self.stalled = False
        # Where the last login picked up.
        self.resumption = Resumption(None, 0, 0)
        # The first message that was kept while nobody was connected, as of that login; or 0.
        self.first_unsent = 0
        # The frame being dealt with, or else the last that was.
        self.frame = b""
        self.heard = 0
        self._kept: list[bytes] = []

    def hear(self, frame: bytes) -> None:
        """Keep a request as evidence. Every one comes this way, so it only stores a reference."""
        self.frame = frame
        if self.heard < 2 * _KEPT:
            self._kept.append(frame)
        else:
            self._kept[_KEPT + self.heard % _KEPT] = frame
        self.heard += 1

    def requests_kept(self) -> list[bytes]:
        """Oldest first. Unless there are `heard` of them, the middle of the day is missing."""
        latest = self._kept[_KEPT:]
        oldest = self.heard % _KEPT if len(latest) == _KEPT else 0
        return self._kept[:_KEPT] + latest[oldest:] + latest[:oldest]

    def agreed_silence(self) -> int | None:
        """How long the client said at its login that it might stay silent, if it said."""
        raise NotImplementedError

    def send_test_request(self) -> None:
        """Ask for a sign of life, on a session that has a way to."""
        raise NotImplementedError

    def login(self, frame: bytes) -> None:
        """Answer a login with good credentials: go online, or else hang up."""
        raise NotImplementedError

    def receive(self, frame: bytes) -> M | None:
        """The application message in `frame`, if there is one. May raise ProtocolError."""
        raise NotImplementedError

    def held(self) -> M | None:
        """An application message that arrived early and whose turn has now come."""
        return None

    def tick(self) -> None:
        """Send a heartbeat or give up on a silent client. Changes nothing unless it writes."""
        raise NotImplementedError

    def end(self, reason: str) -> None:
        """Tell the client that the venue or the day is over. The caller then hangs up."""
        raise NotImplementedError

    def renew(self, name: str) -> None:
        """Become a session that no client can mistake for the one that it knew."""
        raise NotImplementedError

    def checksum(self) -> int:
        """Of every message that it has kept."""
        raise NotImplementedError

    def next_sequence(self) -> int:
        """The number that the next outbound message will have."""
        raise NotImplementedError

    def hang_up(self, reason: str) -> None:
        """Go offline, whichever side ended the connection."""
        self.online = False
        self.outbox.close(reason)
