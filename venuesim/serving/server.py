"""A venue served: recovery, then ports, feeds, the control API and the clock, until it stops."""

from __future__ import annotations

import asyncio
import contextlib
import socket
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from aiohttp import web

from venuesim.config.files import create, set_aside
from venuesim.config.reading import Setup
from venuesim.config.schema import Config, request_key
from venuesim.config.series import expiry_warning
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
from venuesim.serving.exposure import open_ports
from venuesim.serving.feeds import ItchFiles, MoldSender
from venuesim.serving.host import Host, binding, port_number
from venuesim.serving.http_connections import HttpConnections
from venuesim.serving.logs import Log
from venuesim.serving.reserve import family

_TICK = 0.01
_TICKS_TO_A_BEAT = 5
# A beat this long after the last shows that the server was busy or suspended.
_STALL = 250 * MILLISECOND
# The most actions of the background flow in one tick. If a fast clock could ask for more than
# there is time for, each tick would take longer than the last.
_FLOW_ACTIONS_A_TICK = 250
# Likewise the most of a history, at a speed of 1.
_HISTORY_A_TICK = 100 * MILLISECOND
# Seconds for which MoldUDP64 re-requests are still answered after a shutdown.
_LAST_REQUESTS = 1


@dataclass
class Options:
    ephemeral: bool = False
    speed: float = 1
    journal: Journal | None = None
    pcap: Path | None = None
    itch_file: Path | None = None
    # Told the bytes of the journal recovered so far, and their total.
    progress: Callable[[int, int], None] = lambda done, total: None
    on_new_day: Callable[[], None] = lambda: None
    # Port numbers, by key of `[listen]`, that hold even if the rest are to be ephemeral.
    numbers: dict[str, int] = field(default_factory=dict)

    def number_of(self, config: Config, key: str) -> int:
        return self.numbers.get(key, 0 if self.ephemeral else port_number(config, key))


@contextlib.asynccontextmanager
async def serving(setup: Setup, options: Options, log: Log) -> AsyncIterator[Host]:
    """Every port listens inside this block. Nothing is written or sent before they all do."""
    config, journal = setup.config, options.journal
    async with contextlib.AsyncExitStack() as stack:
        feeds = [ITCH.key] if options.itch_file else []
        acceptor = Acceptor(
            _first_venue(setup, options, feeds), _clock(config, options.speed), log.complain
        )
        host, recovered = Host(acceptor), journal.recovered if journal else 0
        # Files and feeds close after the host, whose last act gives them more to write.
        outputs = await stack.enter_async_context(contextlib.AsyncExitStack())
        senders = await _listen_for_mold(host, options, recovered > 0, outputs)
        stack.push_async_callback(host.close)
        control = host.claim("control", config.listen.host, options.number_of(config, "control"))
        host.claim_protocols(config.listen.host, partial(options.number_of, config))

        flushes = _open_files(host, options, outputs)
        if journal and (torn := journal.begin(acceptor)):
            log.out.warning("journal", problem=f"dropped a torn tail of {torn} bytes")
        _log_day(acceptor, log)
        acceptor.day_listeners += [partial(_log_day, acceptor, log), options.on_new_day]
        acceptor.day_listeners += [sender.turn_day for sender in senders]
        acceptor.followers += [sender.follow for sender in senders]
        outputs.push_async_callback(_end_feeds, host, senders)
        for name in open_ports(config):
            problem = f"{name} has no password, and {config.listen.host} is beyond loopback"
            log.out.warning("open_port", port=name, problem=problem)
        if recovered:
            log.out.info("recovered", inputs=recovered)
            acceptor.restart()
        await host.open()
        connections = await _serve_api(host, control, log, stack)
        chores = [*flushes, connections.sweep, log.count_unlogged]
        stack.callback(asyncio.create_task(_keep_time(host, chores)).cancel)
        stack.callback(host.stopping.set)
        yield host


def _first_venue(setup: Setup, options: Options, feeds: list[str]) -> Venue:
    """In a function of its own, so that nothing keeps hold of it once its day is over."""
    if options.journal:
        return options.journal.recover(setup, feeds, options.progress)
    return Venue(setup, DiskStore(), feeds=feeds)


def _log_day(acceptor: Acceptor, log: Log) -> None:
    venue = acceptor.venue
    venue.log.listeners.append(log.notice)
    if venue.carry:
        log.out.info("new_day", date=str(venue.carry.date), session=venue.ports.session_name)
    elif warning := expiry_warning(venue.config):
        log.out.warning("expired_series", problem=warning)
    if venue.history is not None and venue.history.ended:
        log.out.warning("history", problem="it ends before the venue's clock, so nothing will move")


async def _serve_api(
    host: Host, control: socket.socket, log: Log, stack: contextlib.AsyncExitStack
) -> HttpConnections:
    api = Api(host, log)
    runner = web.AppRunner(api.app, access_log=None, logger=log.for_http(), shutdown_timeout=1)
    await runner.setup()
    stack.push_async_callback(runner.cleanup)
    if runner.server is None:
        raise RuntimeError("the control API was not set up")
    api.connections = HttpConnections(runner.server)
    loop = asyncio.get_running_loop()
    stack.callback((await loop.create_server(api.connections.accept, sock=control)).close)
    return api.connections


async def _end_feeds(host: Host, senders: list[MoldSender]) -> None:
    """A receiver may learn of a gap only from the end of the session, and must be able to ask."""
    for sender in senders:
        host.run(sender.end_session)
    if senders and host.failure is None:
        await asyncio.sleep(_LAST_REQUESTS)


def _clock(config: Config, speed: float) -> RealClock:
    if config.clock.mode == "manual":
        return RealClock(0)
    steps = [_FLOW_ACTIONS_A_TICK * SECOND // config.flow.rate] if config.flow.enabled else []
    if config.history is not None:
        steps.append(max(int(speed * _HISTORY_A_TICK), 1))
    return RealClock(speed, min(steps, default=None))


def _open_files(
    host: Host, options: Options, outputs: contextlib.AsyncExitStack
) -> list[Callable[[], None]]:
    """Gives what flushes each."""
    acceptor, flushes = host.acceptor, []
    if options.pcap:
        # It may be all that is known of a crash.
        set_aside(options.pcap, options.pcap)
        file = outputs.enter_context(create(options.pcap))
        acceptor.capture = Capture(file, acceptor.clock.wall)
        flushes.append(acceptor.capture.flush)
    if options.itch_file:
        itch_files = ItchFiles(options.itch_file, acceptor)
        acceptor.day_listeners.append(itch_files.turn_day)
        # After a failure, the feed may hold what was never recorded.
        outputs.callback(lambda: itch_files.today.close(flush=host.failure is None))
        flushes.append(lambda: itch_files.today.flush())
    return flushes


async def _keep_time(host: Host, chores: list[Callable[[], None]]) -> None:
    acceptor = host.acceptor
    last_beat = acceptor.clock.wall()
    while True:
        for _ in range(_TICKS_TO_A_BEAT):
            host.run(acceptor.tick)
            await asyncio.sleep(_TICK)
        elapsed = acceptor.clock.wall() - last_beat
        last_beat += elapsed
        host.run(acceptor.beat, max(elapsed - _STALL, 0))
        for chore in chores:
            host.run(chore)


async def _listen_for_mold(
    host: Host, options: Options, recovered: bool, outputs: contextlib.AsyncExitStack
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
