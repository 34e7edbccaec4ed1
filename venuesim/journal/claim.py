"""Telling a journal from other files, and keeping two servers off one. It loads nothing slow."""

import os
import sys
from pathlib import Path

from venuesim.engine.units import InputError

MAGIC = b"venuesim journal\n"


def is_journal(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return path.suffix == ".journal" or file.read(len(MAGIC)) == MAGIC
    except OSError:
        return False


def is_in_use(path: Path | None) -> bool:
    if path is None or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            lock(file.fileno(), path)
    except InputError:
        return True
    except OSError:
        pass
    return False


def lock(descriptor: int, path: Path) -> None:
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
