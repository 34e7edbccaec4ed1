"""`venuesim decode`."""

from __future__ import annotations

import json
import sys

import click

from venuesim.engine.instruments import Catalog
from venuesim.engine.units import InputError
from venuesim.history.itch import ItchReader
from venuesim.history.source import Source
from venuesim.protocols.codec.layout import Message
from venuesim.protocols.codec.text import BinaryTextForm, spell
from venuesim.protocols.itch import messages as itch

_TEXT_FORM = BinaryTextForm(Catalog(), itch.REQUESTS, itch.REPLIES)


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, allow_dash=True), default="-")
@click.option("--json", "as_json", is_flag=True, help="Print JSON lines.")
def decode(file: str, as_json: bool) -> None:
    """Print ITCH 5.0 from a file, a capture or standard input, gzipped or not."""
    line = _json_line if as_json else _text_line
    try:
        with click.open_file(file, "rb") as given:
            for data in ItchReader(Source(given)).messages():
                sys.stdout.write(line(itch.REPLIES.decode(data)) + "\n")
    except InputError as error:
        raise InputError(f"{'standard input' if file == '-' else file}: {error}") from None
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
