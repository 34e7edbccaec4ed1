"""What a scenario is played against: a venue, its clock, and the way to it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable

from venuesim.clients.port_client import PortClient
from venuesim.config.reading import Setup
from venuesim.core.acceptor import Acceptor, Clock
from venuesim.core.control import STAFF
from venuesim.core.inputs import AnyInput
from venuesim.core.pcap import Capture
from venuesim.core.venue import Venue
from venuesim.engine.units import format_time, midnight
from venuesim.journal.format import Entry
from venuesim.protocols.exchange.session import Delivery
from venuesim.scenario.links import MemoryLink, TcpLink


class Stage(ABC):
    # Both are there once it is open, and a restart may replace them.
    acceptor: Acceptor
    link: MemoryLink | TcpLink

    def __init__(self) -> None:
        # Every input, where no journal holds them.
        self.entries: list[Entry] = []

    @abstractmethod
    async def open(self) -> None: ...

    @abstractmethod
    async def close(self) -> None: ...

    @abstractmethod
    async def reach(self, time: int) -> None:
        """Bring the venue's clock to this time."""

    @abstractmethod
    async def let_real_time_pass(self, clients: Iterable[PortClient]) -> None:
        """The venue's clock has moved, and the scenario's own clients must stay logged in."""

    @abstractmethod
    async def restart(self) -> None: ...


class ManualStage(Stage):
    """Real time follows venue time, over sockets too, so that every run gives the same bytes."""

    def __init__(
        self,
        setup: Setup,
        warn: Callable[[str, str], None],
        tcp: bool,
        capture: Capture | None,
        feeds: Collection[str],
    ) -> None:
        super().__init__()
        venue = Venue(setup, feeds=feeds)
        self.acceptor = Acceptor(venue, Clock(_wall(venue)), warn)
        self.acceptor.recorder = self._record
        self.acceptor.day_listeners.append(self._stop_recording)
        self.acceptor.capture = capture
        if capture is not None:
            capture.wall = self.acceptor.clock.wall
        self.link = TcpLink(self.acceptor) if tcp else MemoryLink(self.acceptor)

    async def open(self) -> None:
        await self.link.open()

    async def close(self) -> None:
        self._stop_recording()
        await self.link.close()

    async def reach(self, time: int) -> None:
        self.acceptor.control({"type": "set_clock", "time": format_time(time)}, STAFF)

    async def let_real_time_pass(self, clients: Iterable[PortClient]) -> None:
        await self.link.settle()
        self.acceptor.clock.fixed_wall = _wall(self.acceptor.venue)
        self.acceptor.tick()
        # The clients were there all along, so they beat before the venue looks for silence.
        for client in clients:
            await self.link.settle()
            client.heartbeat()
        await self.link.settle()
        self.acceptor.beat()

    async def restart(self) -> None:
        self.acceptor.restart()

    def _stop_recording(self) -> None:
        """Like a journal, a recording holds one day."""
        self.acceptor.recorder = None

    def _record(self, input: AnyInput, now: int, wall: int, deliveries: list[Delivery]) -> None:
        self.entries.append(Entry(now, wall, input))


def _wall(venue: Venue) -> int:
    return midnight(venue.config.clock.date) + venue.engine.now
