"""The server's journal: recovering from it, appending to it, and starting it anew each day."""

from __future__ import annotations

import os
import shlex
import shutil
from collections.abc import Callable, Collection
from pathlib import Path

from venuesim.config.files import free_name, naming
from venuesim.config.reading import Setup
from venuesim.core.acceptor import Acceptor
from venuesim.core.inputs import AnyInput
from venuesim.core.venue import Venue
from venuesim.engine.units import InputError
from venuesim.journal.file import JournalFailure, JournalFile, header_for
from venuesim.journal.format import VERSION, Header, Reader
from venuesim.journal.recording import Difference, Recording, recorded_config, rerun
from venuesim.journal.settings import first_difference
from venuesim.journal.witness import Witness
from venuesim.protocols.exchange.session import Delivery


class Journal:
    def __init__(self, path: Path, fsync: bool) -> None:
        """Claims the file, but changes nothing in it before `begin`."""
        self._path = path.resolve() if path.is_symlink() else path
        self._fsync = fsync
        self._file = JournalFile(self._path, fsync)
        # The file that is to take its place.
        self._draft: JournalFile | None = None
        try:
            self._reader = Reader(self._file.file, str(path))
        except InputError:
            self._file.close()
            raise
        # How many inputs it held.
        self.recovered = 0

    def recover(
        self,
        setup: Setup,
        feeds: Collection[str] = (),
        progress: Callable[[int, int], None] = lambda done, total: None,
    ) -> Venue:
        """The venue, as it stood where the journal ends."""
        reader = self._reader
        recording = Recording(setup, reader.entries(), reader.header, self._refuse)
        if reader.header is not None:
            with naming(self._path):
                self._check_venue(reader.header, setup)
        # A hook that does not load is no fault of the journal's.
        venue = recording.venue(feeds=feeds)
        with naming(self._path):
            self._header, self._date = header_for(venue, self._path), venue.config.clock.date
            # An older format or release, or a venue with more ports or feeds, is written out anew.
            if reader.header is not None and reader.header != self._header:
                self._draft = self._new_file(venue, self._header)
            for self.recovered, repeated in enumerate(rerun(venue, recording), 1):
                if self._draft is not None:
                    entry = repeated.entry
                    self._draft.record(entry.input, entry.now, entry.wall, repeated.deliveries)
                if self.recovered % 256 == 0:
                    progress(reader.position, reader.size)
        return venue

    def begin(self, acceptor: Acceptor) -> int:
        """Record all that follows. Gives the size of the torn tail that was dropped."""
        reader = self._reader
        keep = reader.position if reader.header else 0
        # The witness that checked the recovery has nothing more to do.
        acceptor.venue.readers[:] = [
            each for each in acceptor.venue.readers if not isinstance(each, Witness)
        ]
        if self._draft is not None:
            self._replace(f"format-{reader.version}" if reader.version < VERSION else None)
        elif reader.header is None:
            self._file.start(self._header)
            self._file.sync_folder()
        elif keep != reader.size:
            self._file.file.truncate(keep)
        self._file.watch(acceptor.venue, self._header)
        acceptor.recorder = self.record
        # First, so that nothing of the new day can leave before its journal is in place.
        acceptor.day_listeners.insert(0, lambda: self._turn_day(acceptor.venue))
        return reader.size - keep

    def record(self, input: AnyInput, now: int, wall: int, deliveries: list[Delivery]) -> None:
        self._file.record(input, now, wall, deliveries)

    def close(self) -> None:
        if self._draft is not None:
            self._draft.path.unlink(missing_ok=True)
            self._draft.close()
        self._file.close()

    def _check_venue(self, header: Header, setup: Setup) -> None:
        if difference := first_difference(recorded_config(header), setup.config):
            raise InputError(f"it was written by a different venue: {difference}")

    def _refuse(self, difference: Difference) -> None:
        release = self._reader.header.release if self._reader.header else ""
        raise InputError(
            f"venuesim {release} wrote it, and {difference}. A release or a hook has changed. "
            f"To go on with today's answers, run: venuesim migrate {shlex.quote(str(self._path))}"
        )

    def _turn_day(self, venue: Venue) -> None:
        try:
            self._draft = self._new_file(venue, header_for(venue, self._path))
        except InputError as error:
            raise JournalFailure(f"the next day cannot be recorded: {error}") from None
        self._replace(str(self._date))
        self._date = venue.config.clock.date

    def _new_file(self, venue: Venue, header: Header) -> JournalFile:
        draft = JournalFile(self._path.with_name(self._path.name + ".draft"))
        draft.start(header)
        draft.watch(venue, header)
        return draft

    def _replace(self, keep_as: str | None) -> None:
        """The draft takes the journal's place. `keep_as` goes in the name of the old one's copy."""
        draft, self._draft = self._draft, None
        if draft is None:
            return
        if keep_as is not None:
            _keep(self._path, self._path.with_stem(f"{self._path.stem}.{keep_as}"))
        draft.fsync = self._fsync
        draft.move_to(self._path)
        self._file.close()
        self._file = draft


def _keep(path: Path, copy: Path) -> None:
    """A crash may have come just after an earlier try."""
    if not (copy.exists() and copy.samefile(path)):
        try:
            os.link(path, free_name(copy))
        except OSError:
            shutil.copyfile(path, free_name(copy))
