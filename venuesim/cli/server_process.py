"""What `venuesim serve` does with its process: signals, limits, its output and its collector."""

from __future__ import annotations

import asyncio
import contextlib
import dataclasses
import gc
import math
import os
import signal
import sys
import threading
import time
from functools import partial

import click

from venuesim.cli import interrupt
from venuesim.cli.serve import Flags
from venuesim.config.amendments import Amendment
from venuesim.config.reading import Setup, history_amendments, load, with_hooks_from_here
from venuesim.config.schema import DEFAULT_PORTS
from venuesim.core.acceptor import CannotOpen
from venuesim.engine.units import InputError
from venuesim.journal.file import JournalFailure
from venuesim.journal.writer import Journal
from venuesim.serving import loop
from venuesim.serving.banner import banner, write_ready_file
from venuesim.serving.catching_up import CatchingUp
from venuesim.serving.exposure import check_exposure
from venuesim.serving.host import port_number
from venuesim.serving.logs import Log, say_dropped
from venuesim.serving.output import droppable_output
from venuesim.serving.server import Options, serving

_OPEN_FILES = 10_000
_STOPS = (signal.SIGINT, signal.SIGTERM)
# Seconds that a venue whose parent has gone may take to stop cleanly.
_LAST_WORDS = 5


def run(flags: Flags) -> None:
    if flags.until_input_ends:
        threading.Thread(target=_stop_at_end_of_input, daemon=True).start()
    given = {"clock.mode": flags.clock, "flow.enabled": flags.flow or None, "seed": flags.seed}
    amendments = [Amendment.parse(setting, f"--set {setting}") for setting in flags.settings]
    amendments += [Amendment(key, value, key) for key, value in given.items() if value is not None]
    amendments += [Amendment("clock.start", flags.start, "--start")] if flags.start else []
    amendments += history_amendments(flags.history, flags.symbols, "--history and --symbols")
    setup = with_hooks_from_here(load(flags.venue_file, amendments), amendments)
    if math.isnan(flags.speed):
        raise InputError("--speed must be a number")
    if flags.speed != 1 and setup.config.clock.mode == "manual":
        raise InputError("--speed needs a live clock")
    if not flags.allow_demo_secrets:
        check_exposure(setup.config)
    _allow_more_open_files()
    with contextlib.ExitStack() as stack:
        stack.enter_context(droppable_output(partial(say_dropped, flags.log_json)))
        log = Log(flags.log_json)
        for note in setup.notes:
            log.out.warning("history", problem=note)
        bar = CatchingUp(int(setup.config.clock.start), log)
        setup = dataclasses.replace(setup, progress=bar.reach)
        options = Options(
            flags.ephemeral, flags.speed, None, flags.pcap, flags.itch_file, _Progress(log)
        )
        options.on_new_day = _free_earlier_days
        keys = {each.key.lower().removeprefix("listen.") for each in amendments}
        options.numbers = {key: port_number(setup.config, key) for key in keys & {*DEFAULT_PORTS}}
        if flags.journal:
            journal = Journal(flags.journal, flags.fsync)
            options.journal = stack.enter_context(contextlib.closing(journal))
        try:
            loop.run(_serve(setup, options, log, flags))
        except (JournalFailure, CannotOpen, OSError) as failure:
            raise click.ClickException(str(failure)) from None


async def _serve(setup: Setup, options: Options, log: Log, flags: Flags) -> None:
    # The event loop's own handler would let a recovery run to its end first.
    signal.signal(signal.SIGINT, interrupt)
    async with serving(setup, options, log) as host:
        gc.freeze()
        running = asyncio.get_running_loop()

        def stop(number: int, frame: object) -> None:
            # A second signal ends the process, even if the loop never gets to act on the first.
            for each in _STOPS:
                signal.signal(each, signal.SIG_DFL)
            running.call_soon_threadsafe(host.stopping.set)

        for number in _STOPS:
            signal.signal(number, stop)
        print(banner(host), flush=True)
        if flags.ready_file:
            write_ready_file(flags.ready_file, host)
        await host.stopping.wait()
        if history := host.acceptor.venue.history:
            log.out.info("history", departure=str(history.departure()))
        if flags.ready_file:
            flags.ready_file.unlink(missing_ok=True)
    if host.failure is not None:
        raise host.failure


def _free_earlier_days() -> None:
    """A whole venue is one great cycle, which the collector would not come round to for weeks."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()


def _stop_at_end_of_input() -> None:
    # A socket may end with a reset.
    with contextlib.suppress(ConnectionError):
        while os.read(0, 1024):
            pass
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_LAST_WORDS)
    os._exit(1)


def _allow_more_open_files() -> None:
    """A shell's usual limit would run out before the one on connections yet to log in."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if 0 <= soft < wanted:
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


class _Progress:
    """A line a second while a long journal is recovered."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._due = time.monotonic() + 1

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 1
            self._log.out.info("recovering", percent=100 * done // total)
