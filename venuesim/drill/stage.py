"""A drill's venue: served on real sockets and a live clock, with a journal to crash against."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import Callable, Iterable
from pathlib import Path

from venuesim.clients.port_client import PortClient
from venuesim.config.reading import Setup
from venuesim.core.acceptor import Recorder
from venuesim.core.inputs import AnyInput
from venuesim.engine.units import SECOND, InputError, format_time
from venuesim.journal.writer import Journal
from venuesim.protocols.exchange.session import Delivery
from venuesim.protocols.registry import LISTENERS
from venuesim.scenario.links import MemoryLink
from venuesim.scenario.stage import Stage
from venuesim.serving.banner import write_ready_file
from venuesim.serving.host import Host
from venuesim.serving.logs import Log
from venuesim.serving.reserve import reserving
from venuesim.serving.server import Options, serving

POLL = 0.01
# Seconds for which a crashed venue is down: enough for a client to find nobody listening.
_DOWNTIME = 1


class Crash(Exception):
    pass


class LiveStage(Stage):
    host: Host

    def __init__(self, setup: Setup, folder: Path, ephemeral: bool) -> None:
        super().__init__()
        self.ready_file = folder / "ready.json"
        # Sees each input after the journal has, and before its replies leave.
        self.tap: Recorder = lambda input, now, wall, deliveries: None
        # Run on every turn of a wait. It raises to end the drill.
        self.attend: Callable[[], None] = lambda: None
        self._setup = setup
        self._folder = folder
        self._options = Options(ephemeral)
        self._running = contextlib.AsyncExitStack()
        self._reserved = contextlib.ExitStack()
        self._last_beat = 0

    async def open(self) -> None:
        if self._options.ephemeral:
            free = reserving(
                self._setup.config.listen.host, dict.fromkeys(["control", *LISTENERS], 0)
            )
            self._options.numbers = self._reserved.enter_context(free)
        try:
            await self._start()
        except BaseException:
            self._reserved.close()
            raise

    async def _start(self) -> None:
        async with contextlib.AsyncExitStack() as stack:
            file = stack.enter_context((self._folder / "venue.log").open("a", encoding="utf-8"))
            journal = Journal(self._folder / "venue.journal", fsync=False)
            self._options.journal = stack.enter_context(contextlib.closing(journal))
            venue = serving(self._setup, self._options, Log(False, file))
            self.host = await stack.enter_async_context(venue)
            self._running = stack.pop_all()

        def record(input: AnyInput, now: int, wall: int, deliveries: list[Delivery]) -> None:
            journal.record(input, now, wall, deliveries)
            self.tap(input, now, wall, deliveries)

        self.acceptor = self.host.acceptor
        self.acceptor.recorder = record
        self.link = MemoryLink(self.acceptor)
        self._options.numbers = dict(self.host.addresses)
        write_ready_file(self.ready_file, self.host)

    async def close(self) -> None:
        with self._reserved:
            await self._running.aclose()

    async def reach(self, time: int) -> None:
        if time < (now := self.acceptor.venue.engine.now) - SECOND:
            raise InputError(f"the clock never goes back; it is {format_time(now)}")
        await self.until(lambda: self.acceptor.venue.engine.now >= time, None)

    async def let_real_time_pass(self, clients: Iterable[PortClient]) -> None:
        self.keep_alive(clients)

    def keep_alive(self, clients: Iterable[PortClient]) -> None:
        if (wall := self.acceptor.clock.wall()) - self._last_beat >= SECOND:
            self._last_beat = wall
            for client in clients:
                client.heartbeat()

    def is_drained(self) -> bool:
        """Whether every reply has left, which a fault can make slow."""
        delayed = any(each.delayed for each in self.acceptor.connections.values())
        return not (delayed or any(each.writer.queue for each in self.host.connections))

    async def until(self, condition: Callable[[], bool], limit: int | None) -> bool:
        """False if `limit` ran out first. Time in which we could not listen is not counted."""
        waited, clock = 0, self.acceptor.clock
        while True:
            await self.link.settle()
            if self.host.failure is not None:
                raise self.host.failure
            self.attend()
            if condition():
                return True
            if limit is not None and waited >= limit:
                return False
            before = clock.wall()
            await asyncio.sleep(POLL)
            waited += min(clock.wall() - before, SECOND // 4)

    async def restart(self) -> None:
        """No client is sent another byte, and the next venue knows only what the journal does."""
        self.host.fail(Crash())
        await self._running.aclose()
        await asyncio.sleep(_DOWNTIME)
        await self._start()
