"""`venuesim serve`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from venuesim.cli import FILE
from venuesim.cli.outputs import check_folder, check_outputs
from venuesim.cli.quick_start import load_libraries
from venuesim.engine.units import InputError
from venuesim.journal.claim import is_in_use


@dataclass
class Flags:
    venue_file: Path | None
    settings: tuple[str, ...]
    clock: str | None
    speed: float
    ephemeral: bool
    ready_file: Path | None
    journal: Path | None
    fsync: bool
    pcap: Path | None
    itch_file: Path | None
    history: Path | None
    symbols: str | None
    start: str | None
    flow: bool
    seed: int | None
    log_json: bool
    allow_demo_secrets: bool
    # For a venue that must go with the process that started it.
    until_input_ends: bool


@click.command()
@click.option("--config", "venue_file", type=FILE, help="The venue file. Default: the demo venue.")
@click.option(
    "--set", "settings", multiple=True, metavar="KEY=VALUE", help="Change one setting of the venue."
)
@click.option(
    "--clock", type=click.Choice(["live", "manual"]), help="Manual time moves only when it is set."
)
@click.option(
    "--speed",
    type=click.FloatRange(0, 100_000, min_open=True),
    default=1,
    help="Run the live clock faster.",
)
@click.option("--ephemeral", is_flag=True, help="Take free ports, but for any that --set gives.")
@click.option("--ready-file", type=FILE, help="Write the addresses here once all ports listen.")
@click.option("--journal", type=FILE, help="Record every input here, and recover from it first.")
@click.option("--fsync", is_flag=True, help="Make the journal survive a power loss.")
@click.option("--pcap", type=FILE, help="Capture all wire traffic.")
@click.option("--itch-file", type=FILE, help="Write the ITCH feed here; gzipped if it ends in .gz.")
@click.option("--history", type=FILE, help="Trade inside this recorded day: ITCH or LOBSTER.")
@click.option("--symbols", help="The history's stocks to play, such as AAPL,MSFT. Default: all.")
@click.option("--start", metavar="TIME", help="Start the clock here, such as 15:30.")
@click.option("--flow", is_flag=True, help="Add background participants.")
@click.option(
    "--seed", type=click.IntRange(0, 2**63 - 1), help="The same seed gives the same market."
)
@click.option("--log-json", is_flag=True, help="Log JSON lines.")
@click.option(
    "--allow-demo-secrets",
    is_flag=True,
    help="Listen beyond loopback even with the demo's passwords or tokens.",
)
@click.option("--until-input-ends", is_flag=True, hidden=True)
def serve(**given: Any) -> None:
    """Run the exchange until Ctrl-C."""
    flags = Flags(**given)
    if flags.fsync and not flags.journal:
        raise InputError("--fsync needs --journal")
    if flags.journal:
        check_folder(flags.journal)
    outputs = {
        "--ready-file": flags.ready_file,
        "--pcap": flags.pcap,
        "--itch-file": flags.itch_file,
    }
    check_outputs(outputs, [flags.venue_file, flags.journal, flags.history])
    # One that a crash left says that the venue is ready, so it goes before anything slow is loaded.
    if flags.ready_file and flags.ready_file.is_file() and not is_in_use(flags.journal):
        flags.ready_file.unlink()
    load_libraries()
    from venuesim.cli.server_process import run

    run(flags)
