"""What both market-data feeds have: one stream, which any number of ports read."""

from __future__ import annotations

from librt.strings import BytesWriter

from venuesim.engine.engine import Engine
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.exchange.gateway import Gateway, Port, Publisher, Reader
from venuesim.protocols.exchange.stream import Stream
from venuesim.protocols.soup.session import SoupSession, sequenced


class Feed(Reader):
    def __init__(self, engine: Engine, stream: Stream) -> None:
        self.engine = engine
        self.stream = stream
        self.subscribers: list[SoupSession] = []
        # The last message of the day has gone, and readers stop at it.
        self.ended = False
        # The day's system events so far, as packets, for snapshots.
        self.system_events: list[bytes] = []
        self._packet = BytesWriter()

    def send(self, message: bytes) -> None:
        self.send_packet(sequenced(message))

    def send_system_event(self, message: bytes) -> None:
        if not self.ended:
            self.system_events.append(sequenced(message))
            self.send(message)

    def begin(self) -> BytesWriter:
        """Where to write a whole packet, which `finish` then sends. Unread, it needs no copy."""
        if not (self.subscribers or self.ended):
            return self.stream.begin()
        self._packet.truncate(0)
        return self._packet

    def finish(self) -> None:
        if not (self.subscribers or self.ended):
            self.stream.finish()
        else:
            self.send_packet(self._packet.getvalue())

    def send_packet(self, packet: bytes) -> None:
        if self.ended:
            return
        self.stream.append(packet)
        for session in self.subscribers:
            if session.online:
                session.outbox.write(packet)

    def end_of_replay(self) -> bytes | None:
        """The message that follows a replay, if this feed has one."""
        return None


class FeedGateway(Gateway[bytes]):
    def __init__(self, publisher: Publisher, port: Port, session: SoupSession, feed: Feed) -> None:
        super().__init__(publisher, port, session)
        self._soup = session
        self._feed = feed

    def on_login(self) -> None:
        feed, session = self._feed, self._soup
        others = [each for each in feed.subscribers if each.online and each is not session]
        feed.subscribers = [*others, session]
        if session.resumption.asked and (marker := feed.end_of_replay()):
            session.outbox.write(sequenced(marker))

    def handle(self, message: bytes) -> None:
        raise ProtocolError("a feed takes no requests")
