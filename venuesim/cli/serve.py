"""`venuesim serve`."""

from __future__ import annotations

import asyncio
import contextlib
import gc
import json
import math
import os
import signal
import time
from pathlib import Path

import click

from venuesim import loop
from venuesim.build import describe_build
from venuesim.config.amendments import Amendment
from venuesim.config.reading import Setup, load
from venuesim.config.schema import Config
from venuesim.engine.units import InputError, format_time
from venuesim.files import create
from venuesim.journal.writer import Journal, JournalFailure
from venuesim.serving.api import is_loopback
from venuesim.serving.host import Host
from venuesim.serving.logs import Log
from venuesim.serving.server import Options, serving

FILE = click.Path(dir_okay=False, path_type=Path)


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
@click.option("--ephemeral", is_flag=True, help="Take free ports.")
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
    _check_files(venue_file, [path for path in (ready_file, journal, pcap, itch_file) if path])
    if not allow_demo_secrets:
        _check_secrets(setup.config)
    log = Log(log_json)
    options = Options(ephemeral, speed, None, pcap, itch_file, _Progress(log))
    with contextlib.ExitStack() as stack:
        if journal:
            options.journal = stack.enter_context(contextlib.closing(Journal(journal, fsync)))
        try:
            loop.run(_serve(setup, options, log, ready_file))
        except (JournalFailure, OSError) as failure:
            raise click.ClickException(str(failure)) from None


def _check_files(venue_file: Path | None, outputs: list[Path]) -> None:
    """Before any of them is touched."""
    named = [path.resolve() for path in (venue_file, *outputs) if path]
    if len(set(named)) < len(named):
        raise InputError("one file is named for two purposes")
    for path in outputs:
        if not os.path.isdir(path.parent):
            raise InputError(f"{path}: there is no folder {path.parent}")


def _check_secrets(config: Config) -> None:
    host = config.listen.host
    if not is_loopback(host) and _secrets(config) & _secrets(load().config):
        raise InputError(
            f"{host} is beyond loopback, and the venue still has the demo's passwords or tokens; "
            "change them, or pass --allow-demo-secrets"
        )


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
        click.echo(_banner(setup.config, host))
        if ready_file:
            _write_ready_file(ready_file, {"host": setup.config.listen.host, **host.addresses})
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


def _secrets(config: Config) -> set[str]:
    passwords = [port.password.lower() for _, port in config.ports().values() if port.password]
    return {
        config.control.staff_token,
        *(firm.token for firm in config.firm if firm.token),
        *passwords,
    }


def _write_ready_file(path: Path, addresses: dict[str, str | int]) -> None:
    draft = path.with_name(path.name + ".tmp")
    with create(draft) as file:
        file.write(json.dumps(addresses).encode() + b"\n")
    draft.replace(path)


def _banner(config: Config, host: Host) -> str:
    """It shows the demo's secrets, which are public, and never a user's own."""
    public, where = _secrets(load().config), config.listen.host
    clock, now = config.clock, format_time(host.switchboard.venue.engine.now).partition(".")[0]
    flow = ", background flow" if config.flow.enabled else ""
    lines = [
        f"{describe_build()}: {clock.date} {now}, {clock.mode} clock, {clock.schedule}{flow}",
        "",
    ]
    for key, number in host.addresses.items():
        logins = [
            f"{name}/{port.password}" if port.password in public else name
            for name, (_, port) in config.ports().items()
            if port.protocol == key
        ]
        more = f" and {len(logins) - 8} more" if len(logins) > 8 else ""
        lines.append(f"  {key:<14}{f'{where}:{number}':<18}{' '.join(logins[:8])}{more}".rstrip())
    token = config.control.staff_token
    link = f"http://{f'[{where}]' if ':' in where else where}:{host.addresses['control']}/"
    return "\n".join(
        [*lines, "", f"  Console: {link}{f'#token={token}' if token in public else ''}", ""]
    )
