"""Opening a recorded day, gzipped or not, and telling its kind from its first bytes."""

from __future__ import annotations

import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from pathlib import Path
from typing import IO, Any, cast

from venuesim.engine.units import InputError

_HEAD = 256
_PCAP_MAGICS = (b"\xa1\xb2\xc3\xd4", b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\x3c\x4d", b"\x4d\x3c\xb2\xa1")
_PCAPNG_MAGIC = b"\x0a\x0d\x0d\x0a"
_TEXT = re.compile(rb"(?:\xef\xbb\xbf)?[\t\r\n -~]{8}|\xff\xfe|\xfe\xff")
# Packings that are not read. Downloads come in these, and would be taken for damaged ITCH.
_ARCHIVES = {
    b"PK\x03\x04": "zip",
    b"7z\xbc\xaf": "7z",
    b"BZh": "bzip2",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x1f\x8b": "twice-gzipped",
}

# What reading can raise, a damaged gzip stream included.
READ_ERRORS = (OSError, EOFError, zlib.error)


class Format(Enum):
    ITCH = auto()
    PCAP = auto()
    PCAPNG = auto()
    TEXT = auto()


class _Rejoined(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head = head
        self._rest = cast(io.BufferedIOBase, rest)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self._head = self._head[: len(buffer)], self._head[len(buffer) :]
        data = data or self._rest.read1(len(buffer))
        buffer[: len(data)] = data
        return len(data)


class Source:
    def __init__(self, file: IO[bytes]) -> None:
        try:
            self.head = file.read(_HEAD)
            self.file = io.BufferedReader(_Rejoined(self.head, file), 1 << 20)
            if self.head.startswith(b"\x1f\x8b"):
                unzipped = cast(IO[bytes], gzip.GzipFile(fileobj=self.file))
                self.head = cast(io.BufferedIOBase, unzipped).read1(_HEAD)
                self.file = io.BufferedReader(_Rejoined(self.head, unzipped), 1 << 20)
        except READ_ERRORS as error:
            raise InputError(f"at byte 0: {error}") from None
        for magic, name in _ARCHIVES.items():
            if self.head.startswith(magic):
                raise InputError(f"at byte 0: this is a {name} file; unpack it first")

    @property
    def format(self) -> Format:
        if self.head.startswith(_PCAP_MAGICS):
            return Format.PCAP
        if self.head.startswith(_PCAPNG_MAGIC):
            return Format.PCAPNG
        return Format.TEXT if _TEXT.match(self.head) else Format.ITCH


@contextmanager
def opened(path: Path) -> Iterator[Source]:
    """Any InputError in the block names the file."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    with file:
        try:
            yield Source(file)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
