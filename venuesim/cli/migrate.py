"""`venuesim migrate`."""

from __future__ import annotations

import os
import shlex
from pathlib import Path

import click

from venuesim.cli import FILE
from venuesim.cli.outputs import check_folder
from venuesim.engine.units import InputError
from venuesim.journal.file import JournalFailure
from venuesim.journal.migration import migrate as migrate_journal
from venuesim.journal.recording import open_journal


@click.command()
@click.argument("journal", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--output", type=FILE, help="The new journal. Default: NAME.migrated.journal.")
def migrate(journal: Path, output: Path | None) -> None:
    """Copy a journal with today's answers, so that `serve` can carry on from it."""
    output = output or journal.with_stem(f"{journal.stem}.migrated")
    check_folder(output)
    if os.path.lexists(output):
        raise InputError(f"{output} is already there; remove it, or give another --output")
    try:
        with open_journal(journal, click.echo) as recording:
            session = migrate_journal(recording, output)
    except JournalFailure as failure:
        raise click.ClickException(str(failure)) from None
    click.echo(f"Wrote {output}, and left {journal} as it was.")
    if session:
        click.echo(
            f"Clients would be sent other bytes than before, so the session is now {session}. "
            "SoupBinTCP and MoldUDP64 clients must start from message 1, and FIX clients must "
            "reset their sequence numbers."
        )
    click.echo(f"Carry on with --journal {shlex.quote(str(output))}")
