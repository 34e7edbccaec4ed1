"""The exchange's end of a SoupBinTCP session: login, sequencing, replay and heartbeats."""

from typing import Final

from librt.strings import BytesWriter

from venuesim.engine.notices import Resumption
from venuesim.engine.units import MILLISECOND, SECOND, format_duration
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.layout import Message, encode, fill
from venuesim.protocols.exchange.observations import TimedOut, WrongSession
from venuesim.protocols.exchange.session import LOGGED_OUT, Backlog, Session, SessionContext
from venuesim.protocols.exchange.stream import Stream
from venuesim.protocols.soup.framer import LOGIN, packet
from venuesim.protocols.soup.packets import CAUGHT_UP, LoginAccepted

# Twice the usual 15 s, because Nasdaq's own Python client first beats after 20 s.
IDLE_LIMIT: Final = 30 * SECOND

# A login has room for 20 digits, which is more than JSON's readers take.
_MOST_ASKED: Final = 2**63 - 1
_UNSEQUENCED: Final = ord("U")
_HEADERS: Final = [(size + 1).to_bytes(2, "big") + b"S" for size in range(256)]


def sequenced(message: bytes) -> bytes:
    size = len(message)
    return _HEADERS[size] + message if size < 256 else packet(b"S" + message)


def sample(message: type[Message], **fields: object) -> bytes:
    """A packet for a packer to copy. Its other fields have their defaults, or are blank."""
    return sequenced(encode(fill(message, fields)))


class SoupSession(Session[bytes]):
    def __init__(
        self, context: SessionContext, port: str, name: str, stream: Stream, idle_limit: int
    ) -> None:
        super().__init__(context, port)
        self.stream = stream
        self._name = name
        self._idle_limit = idle_limit
        self._timeout = 0
        self._packet = BytesWriter()
        # The number of the first message that the last connection was not there for.
        self._left_at = 0

    def send(self, message: bytes) -> None:
        self.send_packet(sequenced(message))

    def begin(self) -> BytesWriter:
        """Where to write a whole packet, for `finish` to send."""
        self._packet.truncate(0)
        return self._packet

    def finish(self) -> None:
        self.send_packet(self._packet.getvalue())

    def send_packet(self, framed: bytes) -> None:
        """Number and keep it, and deliver it if the client is there."""
        self.stream.append(framed)
        if self.online:
            self.outbox.write(framed)
        else:
            self.context.kept.append((self.outbox.port, self.stream.next - 1, framed))

    def send_unsequenced(self, message: bytes) -> None:
        if self.online:
            self.outbox.write(packet(b"U" + message))

    def login(self, frame: bytes) -> None:
        request = LOGIN.salvage(frame)
        wanted = _number(request.sequence, "sequence number")
        timeout = _number(frame[LOGIN.head.size :].decode("latin-1"), "heartbeat timeout")
        if request.session.strip() not in ("", self._name):
            self.outbox.write(packet(b"JS"))
            self.context.observe(WrongSession(self.outbox.port, request.session.strip()))
            self.hang_up(f"asked for session {request.session.strip()!r}, not {self._name}")
            return
        self.online = True
        self._timeout = timeout * MILLISECOND
        stream = self.stream
        first = min(wanted, stream.next) or stream.next
        self.resumption = Resumption(min(wanted, _MOST_ASKED), first, stream.next - first)
        self.first_unsent = self._left_at if self._left_at < stream.next else 0
        accepted = LoginAccepted(session=self._name.rjust(10), sequence=str(first).rjust(20))
        self.outbox.write(packet(encode(accepted)))
        if first < stream.next:
            chunks = stream.read_joined(first, stream.next)
            self.outbox.write_backlog(Backlog(chunks, stream, first, stream.next))

    def receive(self, frame: bytes) -> bytes | None:
        if frame[0] == _UNSEQUENCED:
            return frame[1:]
        if frame == b"O":
            self.hang_up(LOGGED_OUT)
        elif frame == CAUGHT_UP:
            self.outbox.write(packet(frame))
        elif frame != b"R" and frame[:1] != b"+":
            raise ProtocolError(f"unexpected packet of type {frame[:1].decode('latin-1')!r}")
        return None

    def tick(self) -> None:
        wall, limit = self.context.wall, self._timeout or self._idle_limit
        if wall - self.last_heard >= limit:
            self.context.observe(TimedOut(self.outbox.port))
            self.hang_up(f"silent for {format_duration(limit)}")
        elif wall - self.outbox.last_sent >= SECOND and not self.stalled:
            self.outbox.write(packet(b"H"))

    def end(self, reason: str) -> None:
        self.outbox.write(packet(b"Z"))

    def renew(self, name: str) -> None:
        self._name = name

    def checksum(self) -> int:
        return self.stream.checksum()

    def hang_up(self, reason: str) -> None:
        if self.online:
            self._left_at = self.stream.next
        super().hang_up(reason)

    def agreed_silence(self) -> int | None:
        return self._timeout or None

    def next_sequence(self) -> int:
        return self.stream.next


def _number(text: str, what: str) -> int:
    digits = text.strip(" \0")
    if digits and not (digits.isascii() and digits.isdigit()):
        raise ProtocolError(f"the login's {what} {digits!r} is not a number")
    return int(digits or "0")
