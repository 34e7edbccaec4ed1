"""The server's journal file: claiming it, recovering from it, and appending to it."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from venuesim.config.files import naming, way_to
from venuesim.config.reading import from_plain
from venuesim.core.inputs import AnyInput, Entry
from venuesim.core.venue import Venue
from venuesim.engine.units import InputError
from venuesim.journal.format import PREAMBLE, Header, Reader, record
from venuesim.journal.recording import digest, public_settings, rerun
from venuesim.protocols.exchange.session import Delivery


class JournalFailure(Exception):
    """Something could not be recorded, so the venue must stop before it is acknowledged."""


class Journal:
    def __init__(self, path: Path, fsync: bool) -> None:
        """Claims the file, but changes nothing in it before `begin`."""
        self._path = path
        self._fsync = fsync
        try:
            self._file = path.open("a+b")
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        try:
            _lock(self._file.fileno(), path)
            self._reader = Reader(self._file, str(path))
        except InputError:
            self._file.close()
            raise
        self.header = self._reader.header

    def recover(self, venue: Venue, progress: Callable[[int, int], None]) -> int:
        """Bring a new venue to where the journal ends. Gives the number of inputs."""
        if self.header is None:
            return 0
        reader, count = self._reader, 0
        with naming(self._path):
            then = public_settings(from_plain(self.header.venue))
            if key := _first_difference(then, public_settings(venue.config)):
                raise InputError(f"it was written by a different venue: {key[1:]} differs")
            for count, _ in enumerate(rerun(venue, reader.entries()), 1):
                if count % 256 == 0:
                    progress(reader.position, reader.size)
        return count

    def begin(self, venue: Venue) -> int:
        """Get ready to append. Gives the size of the torn tail that was dropped."""
        keep = self._reader.position if self.header else 0
        if keep != self._reader.size:
            self._file.truncate(keep)
        if self.header is None:
            folder = way_to(venue.setup.folder, self._path.parent) if venue.config.hook else ""
            header = Header(version("venuesim"), public_settings(venue.config), folder)
            self._append(PREAMBLE + record(header))
            self._sync_folder()
        return self._reader.size - keep

    def record(self, input: AnyInput, now: int, wall: int, deliveries: list[Delivery]) -> None:
        self._append(record(Entry(now, wall, input, digest(deliveries))))

    def close(self) -> None:
        self._file.close()

    def _append(self, data: bytes) -> None:
        descriptor = self._file.fileno()
        try:
            while data:
                data = data[os.write(descriptor, data) :]
            if self._fsync:
                os.fsync(descriptor)
        except OSError as error:
            raise JournalFailure(
                f"{self._path}: {error.strerror}; stopping, as nothing more can be recorded"
            ) from None

    def _sync_folder(self) -> None:
        """A new file survives a power loss only once its folder does."""
        if self._fsync and sys.platform != "win32":
            folder = os.open(self._path.parent, os.O_RDONLY)
            os.fsync(folder)
            os.close(folder)


def _lock(descriptor: int, path: Path) -> None:
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, 0, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        raise InputError(f"{path}: another server is using this journal") from None


def _first_difference(then: Any, now: Any) -> str:
    """The key at which two sets of settings part, such as `.firm[1].id`; empty if they agree."""
    if isinstance(then, dict) and isinstance(now, dict):
        parts = [(f".{key}", then.get(key), now.get(key)) for key in {**then, **now}]
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        parts = [(f"[{index}]", *pair) for index, pair in enumerate(zip(then, now, strict=True), 1)]
    else:
        return ""
    return next((name + _first_difference(a, b) for name, a, b in parts if a != b), "")
