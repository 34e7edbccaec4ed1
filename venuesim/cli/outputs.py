"""The files that a command is asked to write, checked before any of them is touched."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from venuesim.engine.units import InputError
from venuesim.journal.claim import is_journal

# What people write by hand. One of these after an output's flag is a slip of the tab key.
_SOURCES = (".scenario", ".drill", ".toml", ".csv", ".py")


def check_outputs(outputs: Mapping[str, Path | None], in_use: Iterable[Path | None]) -> None:
    """`outputs` are by flag. `in_use` are the command's other files."""
    taken = {path.resolve() for path in in_use if path}
    for flag, path in outputs.items():
        if path is None:
            continue
        check_folder(path)
        if path.resolve() in taken:
            raise InputError(f"{flag} {path} would overwrite another file of this command")
        if os.path.isfile(path) and (path.suffix.lower() in _SOURCES or is_journal(path)):
            raise InputError(f"{flag} would overwrite {path}; remove it, or choose another name")
        taken.add(path.resolve())


def check_folder(path: Path) -> None:
    if not os.path.isdir(path.parent):
        raise InputError(f"{path}: there is no folder {path.parent}")
