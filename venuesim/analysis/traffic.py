"""A recording run again, with the bytes that went each way read back as messages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from venuesim.config import schema
from venuesim.core.venue import Venue
from venuesim.journal.format import Answer, Entry, Sent
from venuesim.journal.recording import Difference, Recording, open_journal, rerun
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
    # What was really sent. Format 1 does not hold that, so there it is what would be sent today.
    deliveries: list[Delivery]
    difference: Difference | None
    # The id of the last event before it.
    last_event: int


def moments(recording: Recording) -> Iterator[Moment]:
    """Each must be read before the next is drawn."""
    venue, undelivered = recording.venue(), Undelivered()
    readers = {name: PortReader(venue, port) for name, (_, port) in venue.config.ports().items()}
    last_event, changed = venue.log.last_id, set[str]()

    def note(difference: Difference) -> None:
        changed.update(difference.where)
        recording.on_difference(difference)

    for repeated in rerun(venue, replace(recording, on_difference=note)):
        entry, deliveries = repeated.entry, repeated.deliveries
        if isinstance(entry.answer, Answer):
            recorded = undelivered.follow(entry.answer)
            # Until a port's stream has changed, today's is the same and has its replays whole.
            deliveries = [each for each in deliveries if each.port not in changed]
            deliveries += [each for each in recorded if each.port in changed]
        yield Moment(venue, readers, entry, deliveries, repeated.difference, last_event)
        last_event = venue.log.last_id


class Undelivered:
    """What was kept for offline ports, by port and number, until a replay delivers it."""

    def __init__(self) -> None:
        self._kept: dict[str, dict[int, bytes]] = defaultdict(dict)

    def follow(self, answer: Answer) -> list[Delivery]:
        """The recorded deliveries. Their replays hold only what no earlier one did."""
        deliveries = [self._delivery(sent) for sent in answer.sent]
        for port, number, packet in answer.kept:
            self._kept[port][number] = packet
        return deliveries

    def _delivery(self, sent: Sent) -> Delivery:
        kept, packets, at = self._kept[sent.port], [], 0
        for offset, first, stop in sent.replays:
            packets.append(sent.data[at:offset])
            packets += [kept.pop(number) for number in list(kept) if first <= number < stop]
            at = offset
        return Delivery(sent.port, [], [*packets, sent.data[at:]], sent.closing)


def check_journal(path: Path, warn: Callable[[str], None]) -> int:
    """Warn of a torn tail and of each input that is now answered differently, and count those."""
    count = 0

    def note(difference: Difference) -> None:
        nonlocal count
        count += 1
        warn(f"Warning: {path}: {difference}")

    with open_journal(path, note) as recording:
        for _ in rerun(recording.venue(), recording):
            pass
        if recording.torn():
            warn(f"Warning: {path}: ignored a torn tail of {recording.torn()} bytes")
    return count
