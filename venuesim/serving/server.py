"""A venue served: recovery, then ports, feeds, the control API and the clock, until it stops."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from aiohttp import web

from venuesim.config.reading import Setup
from venuesim.files import create
from venuesim.journal.writer import Journal
from venuesim.pcap import Capture
from venuesim.serving.api import Api
from venuesim.serving.clock import RealClock
from venuesim.serving.feeds import ItchFile, MoldSender
from venuesim.serving.host import Host, binding, family, port_number
from venuesim.serving.logs import Log
from venuesim.serving.shelf import DiskShelf
from venuesim.switchboard import Switchboard
from venuesim.venue import Venue

_TICK = 0.01
_TICKS_TO_A_BEAT = 5


@dataclass
class Options:
    ephemeral: bool = False
    speed: float = 1
    journal: Journal | None = None
    pcap: Path | None = None
    itch_file: Path | None = None
    # Told the bytes of the journal recovered so far, and their total.
    progress: Callable[[int, int], None] = lambda done, total: None


@contextlib.asynccontextmanager
async def serving(setup: Setup, options: Options, log: Log) -> AsyncIterator[Host]:
    """Every port listens inside this block. Nothing is written to a file before they all do."""
    config, journal = setup.config, options.journal
    async with contextlib.AsyncExitStack() as stack:
        shelf = stack.enter_context(contextlib.closing(DiskShelf()))
        venue = Venue(setup, shelf, feeds=["itch"] if options.itch_file else [])
        recovered = journal.recover(venue, options.progress) if journal else 0
        venue.log.listeners.append(log.notice)
        clock = RealClock(options.speed if config.clock.mode == "live" else 0)
        switchboard = Switchboard(venue, clock, log.complain)
        host = Host(switchboard)
        files = stack.enter_context(contextlib.ExitStack())
        await _listen_for_mold(host, options, recovered > 0, stack)
        stack.push_async_callback(host.close)
        control = host.claim("control", config.listen.host, options.ephemeral)
        host.claim_protocols(config.listen.host, options.ephemeral)

        flushes: list[Callable[[], None]] = []
        if options.pcap:
            switchboard.capture = Capture(files.enter_context(create(options.pcap)), clock.wall)
            flushes.append(switchboard.capture.flush)
        if options.itch_file:
            itch_file = ItchFile(options.itch_file, venue.ports.feeds["itch"].stream)
            flushes.append(files.enter_context(contextlib.closing(itch_file)).flush)
        if journal:
            if torn := journal.begin(venue):
                log.out.warning("journal", problem=f"dropped a torn tail of {torn} bytes")
            switchboard.recorder = journal.record
        if recovered:
            log.out.info("recovered", inputs=recovered)
            switchboard.restart()
        await host.open()
        runner = web.AppRunner(Api(host).app, access_log=None, shutdown_timeout=1)
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        await web.SockSite(runner, control).start()
        stack.callback(asyncio.create_task(_keep_time(host, flushes)).cancel)
        stack.callback(host.stopping.set)
        yield host


async def _keep_time(host: Host, flushes: list[Callable[[], None]]) -> None:
    while True:
        for _ in range(_TICKS_TO_A_BEAT):
            host.run(host.switchboard.tick)
            await asyncio.sleep(_TICK)
        for action in (host.switchboard.beat, *flushes):
            host.run(action)


async def _listen_for_mold(
    host: Host, options: Options, recovered: bool, stack: contextlib.AsyncExitStack
) -> None:
    config, loop = host.switchboard.venue.config, asyncio.get_running_loop()
    for feed in ("itch", "top"):
        if getattr(config.mold, feed):
            key = f"{feed}_requests"
            number = 0 if options.ephemeral else port_number(config, key)
            with binding(key, config.listen.host, number):
                factory = partial(MoldSender, host.switchboard, feed, recovered)
                _, sender = await loop.create_datagram_endpoint(
                    factory, (config.listen.host, number), family=family(config.listen.host)
                )
            stack.callback(sender.close)
            host.addresses[key] = sender.port
