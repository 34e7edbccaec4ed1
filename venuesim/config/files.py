"""Users' files: reading text however their editor saved it, and creating what they ask for."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path
from typing import BinaryIO

from venuesim.engine.units import InputError

MAX_FILE_SIZE = 64 << 20
_SMALL = 1 << 16
# How an .xlsx begins, and an .xls or any workbook that has a password.
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans({"\u00a0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None, "\r": "\n"})


def read_text(path: Path) -> str:
    """The file's text, with plain spaces and newlines."""
    return text_of(path, read_bytes(path))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # A read sets aside room for all that it asks for, and most files are small.
            data = file.read(_SMALL)
            if len(data) == _SMALL:
                data += file.read(MAX_FILE_SIZE)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_FILE_SIZE:
        raise InputError(f"{path}: larger than the limit of {MAX_FILE_SIZE >> 20} MiB")
    return data


def text_of(path: Path, data: bytes) -> str:
    if data.startswith(WORKBOOK_MARKS):
        raise InputError(
            f"{path}: a workbook or an archive, not text; "
            "only a venue file's `instruments` can be a workbook"
        )
    try:
        return decode_text(data)
    except UnicodeError:
        raise InputError(f"{path}: not text in UTF-8, UTF-16 or Windows-1252") from None


def decode_text(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        # UTF-16 without its mark: the first character of any of our files is ASCII.
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise
        text = data.decode("cp1252")
    if "\0" in text:
        raise UnicodeError
    return plain_text(text)


def plain_text(text: str) -> str:
    return text.replace("\r\n", "\n").translate(_PLAIN)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Have any InputError start with the file's name."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(str(path)):
            raise
        raise InputError(f"{path}: {error}") from None


def create(path: Path) -> BinaryIO:
    """Open a file that the user asked to have written."""
    try:
        return path.open("wb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def free_name(path: Path) -> Path:
    """The path, or if that is taken, the first such as `day.2.pcap` that is not."""
    names = chain([path], (path.with_stem(f"{path.stem}.{number}") for number in count(1)))
    return next(name for name in names if not os.path.lexists(name))


def set_aside(path: Path, name: Path) -> None:
    """Keep a file that is about to be written again, under `name` or the next that is free."""
    try:
        if path.is_file() and not path.is_symlink() and path.stat().st_size:
            path.rename(free_name(name))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def way_to(path: Path, folder: Path) -> str:
    """How a file in `folder` names `path`, so that the two can be moved or sent together."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:
        # Windows has no way from one drive to another.
        return path.resolve().as_posix()
