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
from venuesim.protocols.itch import messages as itch
from venuesim.protocols.lexicon import BinaryLexicon
from venuesim.protocols.session import ProtocolError
from venuesim.protocols.wire import Message
from venuesim.scenario.transcript import spell


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print JSON lines.")
def decode(file: Path, as_json: bool) -> None:
    """Print an ITCH 5.0 file, gzipped or not."""
    lexicon = BinaryLexicon(Catalog(), itch.REQUESTS, itch.REPLIES)
    for message in _messages(file):
        name, fields = lexicon.show(message)
        if as_json:
            numbers = {
                f: getattr(message, f) for f in fields if isinstance(getattr(message, f), int)
            }
            sys.stdout.write(json.dumps({"type": name, **fields, **numbers}) + "\n")
        else:
            time = fields.pop("timestamp")
            sys.stdout.write(f"{time:<18} {spell(name, fields)}\n")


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
    except (ProtocolError, OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: at byte {offset}: {error}") from None
