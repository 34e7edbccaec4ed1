"""What SoupBinTCP and FIX have in common, as the venue sees them.

A `Framer` lives as long as one connection and cuts its bytes into frames. A `Session` lives all
day, one to a port. Secrets stop at the framer, so frames can be journalled as they are, and a
session is a pure function of its frames and of `Post.wall`.
"""

from collections.abc import Iterator
from enum import Enum
from typing import Generic, TypeVar

from mypy_extensions import mypyc_attr

from venuesim.protocols.stream import Shelf, Stream

M = TypeVar("M")


class ProtocolError(Exception):
    """The peer broke the protocol in a way that has no reply. Its connection is closed."""


class Refusal(Enum):
    """Why a login never reached its port's session."""

    CREDENTIALS = "unknown port or wrong password"
    BUSY = "the port is already logged in"
    UNAVAILABLE = "logins are refused by an injected fault"


@mypyc_attr(allow_interpreted_subclasses=True)
class Framer:
    def __init__(self) -> None:
        # Taken out of the last login frame.
        self.password = b""
        # Once set, no later byte can be trusted and the connection must close.
        self.error = ""
        # Why bytes were skipped, for the log. The reader empties it.
        self.skipped: list[str] = []

    def split(self, data: bytes) -> list[bytes]:
        """The frames that `data` completes, with any secret blanked."""
        raise NotImplementedError

    def username(self, frame: bytes) -> str | None:
        """The port that a connection's first frame logs in to; None if the frame is to be ignored.

        Raises ProtocolError if the frame is not allowed before a login.
        """
        raise NotImplementedError

    def is_reply(self, packet: bytes) -> bool:
        """Whether an outbound packet carries an application message."""
        raise NotImplementedError

    def refuse(self, refusal: Refusal) -> bytes:
        """The answer to a login, if the protocol has one, before the connection closes."""
        raise NotImplementedError


class Backlog:
    """Old messages to send again. They are read only as fast as the client takes them."""

    def __init__(self, chunks: Iterator[bytes], stream: Stream) -> None:
        self.chunks = chunks
        self.digest = stream.digest()


class Post:
    """What all sessions share: real time, the shelf, and the list of those with output."""

    def __init__(self, shelf: Shelf) -> None:
        self.shelf = shelf
        # Nanoseconds since the Unix epoch at the current input.
        self.wall = 0
        self.waiting: list[Outbox] = []


@mypyc_attr(allow_interpreted_subclasses=True)
class Outbox:
    """What one port's connection is owed at the end of the current input."""

    def __init__(self, post: Post, port: str) -> None:
        self.post = post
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
        self.last_sent = self.post.wall
        if not self.listed:
            self.listed = True
            self.post.waiting.append(self)


class Delivery:
    """An outbox's contents, on their way to the port's connection."""

    def __init__(
        self, port: str, earlier: list[bytes | Backlog], packets: list[bytes], closing: str
    ) -> None:
        self.port = port
        self.earlier = earlier
        self.packets = packets
        self.closing = closing


@mypyc_attr(allow_interpreted_subclasses=True)
class Session(Generic[M]):
    """The exchange's end of one port. `M` is what it hands to the port's gateway."""

    def __init__(self, post: Post, port: str) -> None:
        self.post = post
        self.outbox = Outbox(post, port)
        self.online = False
        self.last_heard = 0
        # An injected fault: no heartbeats are sent.
        self.stalled = False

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

    def end(self) -> None:
        """Tell the client that the venue is shutting down. The caller then hangs up."""
        raise NotImplementedError

    def next_sequence(self) -> int:
        """The number that the next outbound message will have."""
        raise NotImplementedError

    def hang_up(self, reason: str) -> None:
        """Go offline, whichever side ended the connection."""
        self.online = False
        self.outbox.close(reason)


@mypyc_attr(allow_interpreted_subclasses=True)
class ClientSession(Generic[M]):
    """The client's end of one port. It outlives connections, so that it can resume."""

    def __init__(self) -> None:
        self.logged_in = False
        # Why the exchange refused the login or ended the session.
        self.ended = ""
        # Bytes owed to the exchange. The caller writes them and empties the list.
        self.packets: list[bytes] = []

    def login(self, wall: int) -> None:
        """Start a new connection, asking for whatever the last one missed."""
        raise NotImplementedError

    def send(self, message: M, wall: int) -> None:
        raise NotImplementedError

    def receive(self, data: bytes, wall: int) -> list[M]:
        """The messages for the application that `data` completes."""
        raise NotImplementedError

    def heartbeat(self, wall: int) -> None:
        raise NotImplementedError

    def logout(self, wall: int) -> None:
        raise NotImplementedError
