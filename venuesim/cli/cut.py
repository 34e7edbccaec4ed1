"""`venuesim cut`."""

from __future__ import annotations

import gzip
from contextlib import ExitStack
from pathlib import Path

import click

from venuesim.cli import FILE
from venuesim.cli.outputs import check_outputs
from venuesim.config.files import create
from venuesim.engine.units import InputError
from venuesim.history.itch import ItchReader
from venuesim.history.source import opened


@click.command()
@click.argument("day", type=FILE)
@click.argument("out", type=FILE)
@click.option("--symbols", required=True, help="The stocks to keep, such as AAPL,MSFT.")
def cut(day: Path, out: Path, symbols: str) -> None:
    """Copy some stocks from an ITCH file or capture to a small file; gzipped if it ends in .gz."""
    check_outputs({"OUT": out}, [day])
    wanted = {each.strip().upper() for each in symbols.split(",") if each.strip()}
    draft, count = out.with_name(out.name + ".draft"), 0
    with ExitStack() as stack:
        stack.callback(draft.unlink, missing_ok=True)
        with opened(day) as source, create(draft) as raw, ExitStack() as zipping:
            zipped = out.suffix == ".gz"
            file = zipping.enter_context(gzip.GzipFile("", "wb", 6, raw, 0)) if zipped else raw
            reader = ItchReader(source, wanted)
            for count, message in enumerate(reader.messages(), 1):  # noqa: B007
                file.write(len(message).to_bytes(2) + message)
            if missing := sorted(wanted - reader.met()):
                raise InputError(f"it has no stock {missing[0]}")
        draft.replace(out)
    click.echo(f"Wrote {count:,} messages to {out}.")
