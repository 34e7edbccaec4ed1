"""`venuesim serve`."""

from __future__ import annotations

import asyncio
import contextlib
import gc
import math
import signal
import sys
import time
from pathlib import Path

import click

from venuesim.cli import FILE
from venuesim.cli.outputs import check_folder, check_outputs
from venuesim.config.amendments import Amendment
from venuesim.config.reading import Setup, load
from venuesim.config.schema import DEFAULT_PORTS
from venuesim.engine.units import InputError
from venuesim.journal.writer import Journal, JournalFailure
from venuesim.serving import loop
from venuesim.serving.banner import banner, write_ready_file
from venuesim.serving.exposure import check_exposure
from venuesim.serving.host import port_number
from venuesim.serving.logs import Log
from venuesim.serving.server import Options, serving

_OPEN_FILES = 10_000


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
def serve(
    venue_file: Path | None,
    settings: tuple[str, ...],
    clock: str | None,
    speed: float,
    ephemeral: bool,
    ready_file: Path | None,
    journal: Path | None,
    fsync: bool,
    pcap: Path | None,
    itch_file: Path | None,
    flow: bool,
    seed: int | None,
    log_json: bool,
    allow_demo_secrets: bool,
) -> None:
    """Run the exchange until Ctrl-C."""
    flags = {"clock.mode": clock, "flow.enabled": flow or None, "seed": seed}
    amendments = [Amendment.parse(setting, f"--set {setting}") for setting in settings]
    amendments += [Amendment(key, value, key) for key, value in flags.items() if value is not None]
    setup = load(venue_file, amendments)
    if fsync and not journal:
        raise InputError("--fsync needs --journal")
    if math.isnan(speed):
        raise InputError("--speed must be a number")
    if speed != 1 and setup.config.clock.mode == "manual":
        raise InputError("--speed needs a live clock")
    if journal:
        check_folder(journal)
    outputs = {"--ready-file": ready_file, "--pcap": pcap, "--itch-file": itch_file}
    check_outputs(outputs, [venue_file, journal])
    if not allow_demo_secrets:
        check_exposure(setup.config)
    _allow_more_open_files()
    log = Log(log_json)
    options = Options(ephemeral, speed, None, pcap, itch_file, _Progress(log))
    given = {each.key.lower() for each in amendments}
    options.numbers = {
        key: port_number(setup.config, key) for key in DEFAULT_PORTS if f"listen.{key}" in given
    }
    with contextlib.ExitStack() as stack:
        if journal:
            options.journal = stack.enter_context(contextlib.closing(Journal(journal, fsync)))
        try:
            loop.run(_serve(setup, options, log, ready_file))
        except (JournalFailure, OSError) as failure:
            raise click.ClickException(str(failure)) from None


def _allow_more_open_files() -> None:
    """A shell's usual limit would run out before the one on connections yet to log in."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if 0 <= soft < wanted:
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


async def _serve(setup: Setup, options: Options, log: Log, ready_file: Path | None) -> None:
    # The event loop's own handler would let a recovery run to its end first.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Orders make no cycles that outlive them, so the collector need only look now and then.
    gc.set_threshold(100_000, 50, 100)
    async with serving(setup, options, log) as host:
        gc.freeze()
        running = asyncio.get_running_loop()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: running.call_soon_threadsafe(host.stopping.set))
        click.echo(banner(host))
        if ready_file:
            write_ready_file(ready_file, host)
        await host.stopping.wait()
        if ready_file:
            ready_file.unlink(missing_ok=True)
    if host.failure is not None:
        raise host.failure


class _Progress:
    """A line a second while a long journal is recovered."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._due = time.monotonic() + 1

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 1
            self._log.out.info("recovering", percent=100 * done // total)
