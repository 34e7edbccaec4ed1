"""Inputs as they are recorded, and a venue run again from them."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from venuesim.config.reading import Setup, from_plain
from venuesim.config.schema import Config
from venuesim.config.typed import to_plain
from venuesim.core.inputs import Entry, PortInput
from venuesim.core.venue import Venue
from venuesim.engine.units import InputError, format_time
from venuesim.journal.format import MAGIC, Reader
from venuesim.protocols.exchange.session import Backlog, Delivery
from venuesim.protocols.registry import LISTENERS

# Stands in for every password in a journal's venue.
PLACEHOLDER = "demo"


@dataclass
class Recording:
    """A venue and all that happened to it, from a journal or from a scenario that was played."""

    setup: Setup
    entries: Iterable[Entry]


def digest(deliveries: list[Delivery]) -> int:
    """A checksum of everything that one input sent to clients."""
    checksum = 0
    for delivery in deliveries:
        checksum = zlib.crc32(delivery.port.encode(), checksum)
        for part in delivery.earlier:
            checksum = zlib.crc32(
                part.digest.to_bytes(4) if isinstance(part, Backlog) else part, checksum
            )
        checksum = zlib.crc32(b"".join(delivery.packets), checksum)
    return checksum


def public_settings(config: Config) -> dict[str, Any]:
    """The settings that decide how the venue answers: no secrets, and no addresses."""
    raw: dict[str, Any] = to_plain(config)
    for key in ("listen", "mold", "control"):
        raw.pop(key, None)
    raw.setdefault("clock", {}).pop("mode", None)
    for firm in raw.get("firm", []):
        firm.pop("token", None)
        for port in firm.get("port", []):
            port.pop("password", None)
            if LISTENERS[port["protocol"]].PASSWORD_SIZE:
                port["password"] = PLACEHOLDER
    return raw


def is_journal(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return path.suffix == ".journal" or file.read(len(MAGIC)) == MAGIC
    except OSError:
        return False


@contextmanager
def open_journal(path: Path) -> Iterator[Recording]:
    """Read a journal, which may still be growing, without changing it."""
    with path.open("rb") as file:
        reader = Reader(file, str(path))
        if reader.header is None:
            raise InputError(f"{path}: the journal is empty")
        try:
            config = from_plain(reader.header.venue)
        except InputError as error:
            raise InputError(f"{path}: its venue cannot be read: {error}") from None
        yield Recording(Setup(config, path.parent / reader.header.folder), reader.entries())


def rerun(venue: Venue, entries: Iterable[Entry]) -> Iterator[tuple[Entry, list[Delivery]]]:
    """Apply each entry again. Raises InputError at the first whose answer is not what it was."""
    for number, entry in enumerate(entries, 1):
        try:
            deliveries = _repeat(venue, entry)
        except InputError as error:
            raise InputError(f"input {number}, at {format_time(entry.now)}, {error}") from None
        yield entry, deliveries


def _repeat(venue: Venue, entry: Entry) -> list[Delivery]:
    input = entry.input
    if isinstance(input, PortInput) and input.port not in venue.ports.gateways:
        raise InputError(f"names the unknown port {input.port!r}")
    try:
        deliveries = venue.apply(input, entry.now, entry.wall)
    except InputError as error:
        raise InputError(f"was carried out then, but is refused now: {error}") from None
    if digest(deliveries) != entry.digest:
        raise InputError(
            "would now be answered differently from what clients saw; "
            "use the release and the hooks that wrote this journal, or start a new one"
        )
    return deliveries
