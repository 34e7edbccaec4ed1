"""A journal's file, held by one process and only ever appended to."""

from __future__ import annotations

import os
import sys
from pathlib import Path

import venuesim
from venuesim.config.files import way_to
from venuesim.core.inputs import AnyInput
from venuesim.core.venue import Venue
from venuesim.engine.units import InputError
from venuesim.journal.claim import lock
from venuesim.journal.format import PREAMBLE, Entry, Header, record
from venuesim.journal.settings import public_settings
from venuesim.journal.witness import Witness, event_fields, openings_of
from venuesim.protocols.exchange.session import Delivery


class JournalFailure(Exception):
    """Something could not be recorded, so the venue must stop before it is acknowledged."""


def header_for(venue: Venue, path: Path) -> Header:
    """For a venue that has had no input yet."""
    setup = venue.setup
    folder = way_to(setup.folder, path.parent) if setup.config.hook else ""
    settings = public_settings(setup.config, defaults=True)
    return Header(
        venuesim.VERSION, settings, folder, venue.carry, event_fields(), openings_of(venue)
    )


class JournalFile:
    def __init__(self, path: Path, fsync: bool = False) -> None:
        """Claims the file, and changes nothing in it."""
        self.path = path
        self.fsync = fsync
        try:
            self.file = path.open("a+b")
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        try:
            lock(self.file.fileno(), path)
        except InputError:
            self.file.close()
            raise

    def start(self, header: Header) -> None:
        self.file.truncate(0)
        self._append(PREAMBLE + record(header))

    def watch(self, venue: Venue, header: Header) -> None:
        """What `record` is to describe."""
        self._witness = Witness(venue, header.openings, header.events)

    def record(self, input: AnyInput, now: int, wall: int, deliveries: list[Delivery]) -> None:
        self._append(record(Entry(now, wall, input, self._witness.answer(deliveries))))

    def move_to(self, path: Path) -> None:
        """In one step, so that a crash leaves either the old file there or all of this one."""
        try:
            os.fsync(self.file.fileno())
            self.path.replace(path)
            self.path = path
            self.sync_folder()
        except OSError as error:
            raise self._failure(error) from None

    def sync_folder(self) -> None:
        """A new file survives a power loss only once its folder does."""
        if self.fsync and sys.platform != "win32":
            folder = os.open(self.path.parent, os.O_RDONLY)
            os.fsync(folder)
            os.close(folder)

    def close(self) -> None:
        self.file.close()

    def _append(self, data: bytes) -> None:
        descriptor = self.file.fileno()
        try:
            while data:
                data = data[os.write(descriptor, data) :]
            if self.fsync:
                os.fsync(descriptor)
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> JournalFailure:
        problem = f"{self.path}: {error.strerror}"
        return JournalFailure(f"{problem}; stopping, as nothing more can be recorded")
