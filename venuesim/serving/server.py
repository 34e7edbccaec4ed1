"""A venue served: recovery, then ports, feeds, the control API and the clock, until it stops."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from aiohttp import web

from venuesim.config.files import create
from venuesim.config.reading import Setup
from venuesim.config.schema import Config, request_key
from venuesim.core.acceptor import Acceptor
from venuesim.core.pcap import Capture
from venuesim.core.venue import Venue
from venuesim.engine.units import MILLISECOND, SECOND
from venuesim.journal.disk_store import DiskStore
from venuesim.journal.writer import Journal
from venuesim.protocols.itch.declaration import ITCH
from venuesim.protocols.registry import FEEDS
from venuesim.serving.api import Api
from venuesim.serving.clock import RealClock
from venuesim.serving.feeds import ItchFile, MoldSender
from venuesim.serving.host import Host, binding, family, port_number
from venuesim.serving.logs import Log

_TICK = 0.01
_TICKS_TO_A_BEAT = 5
# A beat this long after the last shows that the server was busy or suspended.
_STALL = 250 * MILLISECOND
# The most actions of the background flow in one tick. If a fast clock could ask for more than
# there is time for, each tick would take longer than the last.
_FLOW_ACTIONS_A_TICK = 250


@dataclass
class Options:
    ephemeral: bool = False
    speed: float = 1
    journal: Journal | None = None
    pcap: Path | None = None
    itch_file: Path | None = None
    # Told the bytes of the journal recovered so far, and their total.
    progress: Callable[[int, int], None] = lambda done, total: None
    # Port numbers, by key of `[listen]`, that hold even if the rest are to be ephemeral.
    numbers: dict[str, int] = field(default_factory=dict)

    def number_of(self, config: Config, key: str) -> int:
        return self.numbers.get(key, 0 if self.ephemeral else port_number(config, key))


@contextlib.asynccontextmanager
async def serving(setup: Setup, options: Options, log: Log) -> AsyncIterator[Host]:
    """Every port listens inside this block. Nothing is written or sent before they all do."""
    config, journal = setup.config, options.journal
    async with contextlib.AsyncExitStack() as stack:
        store = stack.enter_context(contextlib.closing(DiskStore()))
        venue = Venue(setup, store, feeds=[ITCH.key] if options.itch_file else [])
        recovered = journal.recover(venue, options.progress) if journal else 0
        acceptor = Acceptor(venue, _clock(config, options.speed), log.complain)
        host = Host(acceptor)
        # Files and feeds close after the host, whose last act gives them more to write.
        outputs = stack.enter_context(contextlib.ExitStack())
        senders = await _listen_for_mold(host, options, recovered > 0, outputs)
        stack.push_async_callback(host.close)
        control = host.claim("control", config.listen.host, options.number_of(config, "control"))
        host.claim_protocols(config.listen.host, partial(options.number_of, config))

        flushes = _open_files(host, options, outputs)
        if journal:
            if torn := journal.begin(venue):
                log.out.warning("journal", problem=f"dropped a torn tail of {torn} bytes")
            acceptor.recorder = journal.record
        venue.log.listeners.append(log.notice)
        acceptor.followers += [sender.follow for sender in senders]
        for sender in senders:
            outputs.callback(host.run, sender.end_session)
        if recovered:
            log.out.info("recovered", inputs=recovered)
            acceptor.restart()
        await host.open()
        runner = web.AppRunner(
            Api(host).app, access_log=None, logger=log.for_http(), shutdown_timeout=1
        )
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        await web.SockSite(runner, control).start()
        stack.callback(asyncio.create_task(_keep_time(host, flushes)).cancel)
        stack.callback(host.stopping.set)
        yield host


def _clock(config: Config, speed: float) -> RealClock:
    if config.clock.mode == "manual":
        return RealClock(0)
    if config.flow.enabled:
        return RealClock(speed, _FLOW_ACTIONS_A_TICK * SECOND // config.flow.rate)
    return RealClock(speed)


def _open_files(
    host: Host, options: Options, outputs: contextlib.ExitStack
) -> list[Callable[[], None]]:
    """Gives what flushes each."""
    acceptor, flushes = host.acceptor, []
    if options.pcap:
        file = outputs.enter_context(create(options.pcap))
        acceptor.capture = Capture(file, acceptor.clock.wall)
        flushes.append(acceptor.capture.flush)
    if options.itch_file:
        itch_file = ItchFile(options.itch_file, acceptor.venue.ports.feeds[ITCH.key].stream)
        # After a failure, the feed may hold what was never recorded.
        outputs.callback(lambda: itch_file.close(flush=host.failure is None))
        flushes.append(itch_file.flush)
    return flushes


async def _keep_time(host: Host, flushes: list[Callable[[], None]]) -> None:
    acceptor = host.acceptor
    last_beat = acceptor.clock.wall()
    while True:
        for _ in range(_TICKS_TO_A_BEAT):
            host.run(acceptor.tick)
            await asyncio.sleep(_TICK)
        elapsed = acceptor.clock.wall() - last_beat
        last_beat += elapsed
        host.run(acceptor.beat, max(elapsed - _STALL, 0))
        for flush in flushes:
            host.run(flush)


async def _listen_for_mold(
    host: Host, options: Options, recovered: bool, outputs: contextlib.ExitStack
) -> list[MoldSender]:
    config, loop = host.acceptor.venue.config, asyncio.get_running_loop()
    senders = []
    for feed in FEEDS:
        if config.mold.number(feed):
            key = request_key(feed)
            number = options.number_of(config, key)
            with binding(key, config.listen.host, number):
                factory = partial(MoldSender, host, feed, recovered)
                _, sender = await loop.create_datagram_endpoint(
                    factory, (config.listen.host, number), family=family(config.listen.host)
                )
            outputs.callback(sender.close)
            host.addresses[key] = sender.port
            senders.append(sender)
    return senders
