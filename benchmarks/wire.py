"""Over TCP: each order port, the floor, QuickFIX's own acceptor, SQF blocks, and recovery."""

import contextlib
import socket
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random

from venuesim.config.reading import load
from venuesim.core.venue import Venue
from venuesim.engine.instruments import Market
from venuesim.engine.units import CENT, DOLLAR
from venuesim.journal.recording import open_journal, rerun
from venuesim.load.driver import Driver
from venuesim.load.orders import Step
from venuesim.load.trader import Batch, Login, Trader
from venuesim.protocols.soup.framer import SoupFramer, packet
from venuesim.serving.launch import RunningVenue

BLOCK = 200


@contextlib.contextmanager
def served(*arguments: object) -> Iterator[RunningVenue]:
    with tempfile.TemporaryDirectory() as folder:
        venue = RunningVenue(Path(folder), *arguments)
        try:
            yield venue
        finally:
            venue.stop()


@contextlib.contextmanager
def peer(script: str) -> Iterator[tuple[str, int]]:
    """A server beside this file, which prints its port."""
    command = [sys.executable, Path(__file__).with_name(script)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        try:
            yield "127.0.0.1", int(server.stdout.readline())
        finally:
            server.kill()


@contextlib.contextmanager
def port(name: str, *arguments: object) -> Iterator[tuple[str, int]]:
    with served(*arguments) as venue:
        yield venue.address(demo_login(name).protocol.key)


def demo_login(name: str) -> Login:
    firm, entry = load().config.ports()[name]
    return Login(entry.declaration(), name, entry.password or "", firm.id)


def logged_in(login: Login, driver: Driver, options: dict[str, str] | None = None) -> Trader:
    symbol = "ABC" if login.protocol.market is Market.EQUITIES else "XYZ-270115-110C"
    trader = Trader(login, symbol, 50 * DOLLAR, options)
    trader.log_in(driver)
    return trader


class Load:
    """The flow for one port, made once and sent to a fresh venue in each round."""

    def __init__(self, name: str, parts: list[list[Step]]) -> None:
        self._login, self._parts = demo_login(name), parts
        self._size = 0
        self.messages = sum(map(len, parts))
        # FIX's messages say when they were sent, so they do not keep.
        self._batches: list[Batch] = []
        if not self._login.protocol.FRAMER.SHOWS_GAPS:
            # They take longer to make than a connection may stay silent.
            with port(name) as address, contextlib.closing(Driver(address)) as driver:
                trader = logged_in(self._login, driver)
            self._batches = [trader.batch(part) for part in parts]

    def run(self, address: tuple[str, int], is_venue: bool = True) -> tuple[float, list[int]]:
        """Messages a second, and the round trips."""
        with contextlib.closing(Driver(address)) as driver:
            trader = logged_in(self._login, driver)
            opening, flow, singles = self._batches or [trader.batch(part) for part in self._parts]
            before = driver.pipeline(opening.packets, opening.echo)[1]
            elapsed, received = driver.pipeline(flow.packets, flow.echo)
            times, _ = driver.round_trips(singles.packets[:-1])
        requests = len(flow.packets) - 1
        # Reading the replies takes far longer than getting them, so later rounds compare sizes.
        if is_venue and not 0.999 * self._size < len(received) < 1.001 * self._size:
            self._size = len(received)
            trader.outcomes(before)
            replies = trader.outcomes(received)
            if replies["accepted"] + replies["cancelled"] != requests or replies["rejected"]:
                raise RuntimeError(f"{self._login.port} did not answer every request: {replies}")
        return requests / elapsed, times

    def take_turns(self, venues: dict[str, list[object]]) -> dict[str, float]:
        """Each venue's seconds, served with its arguments, for all the parts after the first.

        They take a part each in turn. Whole runs differ by more than a feed or a journal costs.
        """
        seconds, sizes = dict.fromkeys(venues, 0.0), dict.fromkeys(venues, 0)
        with contextlib.ExitStack() as stack:
            addresses = [stack.enter_context(port(self._login.port, *a)) for a in venues.values()]
            drivers = [stack.enter_context(contextlib.closing(Driver(a))) for a in addresses]
            opening, *turns = self._batches
            for driver in drivers:
                logged_in(self._login, driver)
                driver.pipeline(opening.packets, opening.echo)
            for turn in turns:
                for label, driver in zip(venues, drivers, strict=True):
                    elapsed, received = driver.pipeline(turn.packets, turn.echo)
                    seconds[label] += elapsed
                    sizes[label] += len(received)
        # Heartbeats aside, all must have said the same.
        if max(sizes.values()) > 1.001 * min(sizes.values()):
            raise RuntimeError(f"the venues answered differently: {sizes} bytes")
        return seconds


def soup_driver(address: tuple[str, int], name: str) -> Driver:
    """Logged in, for new messages only."""
    driver = Driver(address)
    driver.socket.sendall(packet(f"L{name:<6}{'demo':<20}{0:>20}".encode()))
    if driver.socket.recv(33, socket.MSG_WAITALL)[2:3] != b"A":
        raise RuntimeError(f"{name} could not log in")
    return driver


def recovery_rate(journal: Path, messages: int) -> float:
    with open_journal(journal) as recording:
        venue = Venue(recording.setup)
        started = time.perf_counter()
        for _ in rerun(venue, recording):
            pass
        return messages / (time.perf_counter() - started)


def quote_blocks(count: int) -> list[bytes]:
    """Each of 200 series walks by a tick or two, so both sides of every quote change price."""
    random, bids, blocks = Random(1), [DOLLAR] * BLOCK, []
    for number in range(count):
        bids = [
            min(max(bid + random.choice((-2, -1, 1, 2)) * CENT, 10 * CENT), 2 * DOLLAR)
            for bid in bids
        ]
        quotes = (
            struct.pack(">IiIiIc", id, bid, 10, bid + 5 * CENT, 10, b"N")
            for id, bid in enumerate(bids, 101)
        )
        blocks.append(packet(b"UQAMM3 " + struct.pack(">QQH", number, 0, BLOCK) + b"".join(quotes)))
    return blocks


def quote_rate(blocks: list[bytes]) -> float:
    strikes = f"option_class.QRS.strikes={list(range(50, 50 + BLOCK // 2))}"
    with (
        served("--set", strikes) as venue,
        contextlib.closing(soup_driver(venue.address("sqf"), "MM3Q")) as driver,
    ):
        size = len(blocks) * (3 + 27 + 9 * BLOCK)
        elapsed, received = driver.pump(b"".join(blocks), lambda so_far: len(so_far) >= size)
    valid = sum(int.from_bytes(frame[26:28]) for frame in SoupFramer().split(bytes(received)))
    if valid != len(blocks) * BLOCK:
        raise RuntimeError(f"only {valid} quotes were valid")
    return valid / elapsed


def growth(name: str, orders: int) -> float:
    """Bytes for each order, once the event list, which is bounded, has filled."""
    login, sizes = demo_login(name), []
    with (
        served() as venue,
        contextlib.closing(Driver(venue.address(login.protocol.key))) as driver,
    ):
        trader = logged_in(login, driver, {"ioc": ""})
        for first in range(0, orders, 10_000):
            batch = trader.batch([Step(first + n, 1, 50 * DOLLAR, 100) for n in range(10_000)])
            driver.pipeline(batch.packets, batch.echo)
            sizes.append(resident_bytes(venue))
    settled = len(sizes) // 3
    return (sizes[-1] - sizes[settled]) / (10_000 * (len(sizes) - 1 - settled))


def resident_bytes(venue: RunningVenue) -> int:
    kilobytes = subprocess.check_output(["ps", "-o", "rss=", "-p", str(venue.process.pid)])
    return int(kilobytes) * 1024
