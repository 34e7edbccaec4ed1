"""A recording run again, with the bytes that went each way read back as messages."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from venuesim.config import schema
from venuesim.dialects import DIALECTS, dialect_name
from venuesim.inputs import Entry
from venuesim.journal.format import Reader
from venuesim.journal.recording import Recording, rerun
from venuesim.protocols.fix.framer import FixFramer
from venuesim.protocols.fix.message import decode
from venuesim.protocols.session import Backlog, Delivery, ProtocolError
from venuesim.serving.shelf import DiskShelf
from venuesim.venue import Venue


class Listener:
    """Reads one port's traffic."""

    def __init__(self, venue: Venue, port: schema.Port) -> None:
        self.port = port.name
        self.protocol = port.protocol
        self.dialect = DIALECTS[dialect_name(port)]
        self.lexicon = self.dialect.lexicon(venue.engine.listings.catalog)
        self._client = self.dialect.session(port.name, "")

    def request(self, frame: bytes) -> Any:
        """None if the frame holds no message that can be read."""
        if self.protocol == "fix":
            return decode(frame)
        if frame[:1] != b"U" or self.dialect.requests is None:
            return None
        try:
            return self.dialect.requests.decode(frame[1:])
        except (ProtocolError, ValueError):
            return None

    def replies(self, delivery: Delivery) -> Iterator[Any]:
        """On FIX, these include the session's own messages, and any that are sent again."""
        framer = FixFramer()
        for part in [*delivery.earlier, *delivery.packets]:
            for chunk in part.chunks if isinstance(part, Backlog) else [part]:
                if self.protocol == "fix":
                    yield from map(decode, framer.split(chunk))
                else:
                    yield from self._client.receive(chunk, 0)


@dataclass
class Moment:
    """One input and all that it sent. The venue is as that input left it."""

    venue: Venue
    listeners: dict[str, Listener]
    entry: Entry
    deliveries: list[Delivery]
    # The id of the last event before it.
    last_event: int


def moments(recording: Recording) -> Iterator[Moment]:
    """Each must be read before the next is drawn. Raises InputError as `rerun` does."""
    with closing(DiskShelf()) as shelf:
        venue = Venue(recording.setup, shelf)
        listeners = {
            name: Listener(venue, port) for name, (_, port) in venue.config.ports().items()
        }
        last_event = venue.log.last_id
        for entry, deliveries in rerun(venue, recording.entries):
            yield Moment(venue, listeners, entry, deliveries, last_event)
            last_event = venue.log.last_id


def torn_tail(path: Path) -> str | None:
    """A warning, if the journal ends inside a record. Raises InputError if it is damaged."""
    with path.open("rb") as file:
        reader = Reader(file, str(path))
        for _ in reader.entries():
            pass
    if torn := reader.size - reader.position:
        return f"Warning: {path}: ignored a torn tail of {torn} bytes"
    return None
