"""`venuesim decode`."""

from __future__ import annotations

import gzip
import json
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path

import click

from venuesim.engine.instruments import Catalog
from venuesim.engine.units import InputError
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.layout import Message
from venuesim.protocols.codec.text import BinaryTextForm, spell
from venuesim.protocols.itch import messages as itch

_TEXT_FORM = BinaryTextForm(Catalog(), itch.REQUESTS, itch.REPLIES)


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print JSON lines.")
def decode(file: Path, as_json: bool) -> None:
    """Print an ITCH 5.0 file, gzipped or not."""
    line = _json_line if as_json else _text_line
    try:
        for message in _messages(file):
            sys.stdout.write(line(message) + "\n")
    finally:
        # So that an error follows the good messages, and a closed pipe is met while click can
        # still keep quiet about it.
        sys.stdout.flush()


def _text_line(message: Message) -> str:
    name, fields = _TEXT_FORM.show(message)
    time = fields.pop("timestamp")
    line = f"{time:<18} {spell(name, fields)}"
    return line if line.isprintable() else line.encode("unicode_escape").decode()


def _json_line(message: Message) -> str:
    name, fields = _TEXT_FORM.show(message)
    numbers = {f: value for f in fields if isinstance(value := getattr(message, f), int)}
    return json.dumps({"type": name, **fields, **numbers})


def _messages(path: Path) -> Iterator[Message]:
    offset = 0
    try:
        with path.open("rb") as raw:
            file = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            while (prefix := file.read(2)) not in (b"", b"\0\0"):
                data = file.read(int.from_bytes(prefix))
                if len(prefix) < 2 or len(data) < int.from_bytes(prefix):
                    raise ProtocolError("the file ends inside a message")
                yield itch.REPLIES.decode(data)
                offset += 2 + len(data)
            if file.read(1):
                raise ProtocolError("more follows the empty record that ends a session")
    except (ProtocolError, OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: at byte {offset}: {error}") from None
