"""A recording run again, with the bytes that went each way read back as messages."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from venuesim.config import schema
from venuesim.core.inputs import Entry
from venuesim.core.venue import Venue
from venuesim.journal.disk_store import DiskStore
from venuesim.journal.format import Reader
from venuesim.journal.recording import Recording, rerun
from venuesim.protocols.exchange.session import Delivery


class PortReader:
    """Reads one port's traffic."""

    def __init__(self, venue: Venue, port: schema.Port) -> None:
        self.port = port.name
        self.protocol = port.declaration()
        self.text_form = self.protocol.text_form(venue.engine.listings.catalog)
        self.traffic = self.protocol.traffic()


@dataclass
class Moment:
    """One input and all that it sent. The venue is as that input left it."""

    venue: Venue
    readers: dict[str, PortReader]
    entry: Entry
    deliveries: list[Delivery]
    # The id of the last event before it.
    last_event: int


def moments(recording: Recording) -> Iterator[Moment]:
    """Each must be read before the next is drawn. Raises InputError as `rerun` does."""
    with closing(DiskStore()) as store:
        venue = Venue(recording.setup, store)
        readers = {
            name: PortReader(venue, port) for name, (_, port) in venue.config.ports().items()
        }
        last_event = venue.log.last_id
        for entry, deliveries in rerun(venue, recording.entries):
            yield Moment(venue, readers, entry, deliveries, last_event)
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
