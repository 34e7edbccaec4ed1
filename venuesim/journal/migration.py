"""A copy of a journal that holds today's answers, so that a server can carry on from it."""

from __future__ import annotations

import string
import zlib
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from venuesim.core.inputs import AnyInput, NewSession, Restart, Tick
from venuesim.core.venue import Venue
from venuesim.journal.file import JournalFile, header_for
from venuesim.journal.recording import Difference, Recording, rerun
from venuesim.journal.witness import openings_of

_LETTERS = string.ascii_uppercase + string.digits
# A session's name is its date and, after a migration, two letters.
_DATE_SIZE = 8


def migrate(recording: Recording, path: Path) -> str | None:
    """Gives the new name of its sessions, if any port or feed now has other bytes."""
    on_the_wire = False

    def note(difference: Difference) -> None:
        nonlocal on_the_wire
        on_the_wire |= difference.is_on_the_wire
        recording.on_difference(difference)

    venue, wall = recording.venue(), 0
    names = {venue.ports.session_name}
    with closing(JournalFile(path.with_name(path.name + ".draft"))) as file:
        try:
            header = header_for(venue, path)
            file.start(header)
            file.watch(venue, header)
            for repeated in rerun(venue, replace(recording, on_difference=note)):
                entry, wall = repeated.entry, repeated.entry.wall
                input = entry.input if repeated.carried_out else Tick()
                file.record(input, entry.now, wall, repeated.deliveries)
                names.add(venue.ports.session_name)
            name = _new_name(venue, names) if on_the_wire and venue.left_online is None else None
            last: list[AnyInput] = [Restart(), NewSession(name)] if name else []
            for input in last:
                file.record(
                    input, venue.engine.now, wall, venue.apply(input, venue.engine.now, wall)
                )
            file.move_to(path)
        except BaseException:
            file.path.unlink(missing_ok=True)
            raise
    return name


def _new_name(venue: Venue, used: set[str]) -> str:
    """It follows from what the streams now hold, so another release's migration gets another."""
    number = zlib.crc32(repr(openings_of(venue)).encode())
    while True:
        high, low = divmod(number % len(_LETTERS) ** 2, len(_LETTERS))
        name = venue.ports.session_name[:_DATE_SIZE] + _LETTERS[high] + _LETTERS[low]
        if name not in used:
            return name
        number += 1
