"""Over TCP: OUCH against the floor, with a journal, SQF blocks, FIX, and recovery."""

import contextlib
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random

from venuesim.core.venue import Venue
from venuesim.engine.units import CENT, DOLLAR, format_price
from venuesim.journal.recording import open_journal, rerun
from venuesim.load.driver import Driver, OuchDriver
from venuesim.load.orders import Step
from venuesim.protocols.fix.client import FixClientSession
from venuesim.protocols.fix.message import FixMessage, format_timestamp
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
def floor() -> Iterator[OuchDriver]:
    with subprocess.Popen(
        [sys.executable, Path(__file__).with_name("floor.py")], stdout=subprocess.PIPE
    ) as server:
        try:
            address = ("127.0.0.1", int(server.stdout.readline()))
            with contextlib.closing(OuchDriver(address, "FLOOR", "demo")) as driver:
                yield driver
        finally:
            server.kill()


@contextlib.contextmanager
def ouch(*arguments: object) -> Iterator[OuchDriver]:
    with (
        served(*arguments) as venue,
        contextlib.closing(OuchDriver(venue.address("ouch50"), "BROK5", "demo")) as driver,
    ):
        yield driver


def rate(driver: OuchDriver, opening: list[bytes], packets: list[bytes]) -> float:
    driver.pipeline(opening)
    elapsed, replies = driver.pipeline(packets)
    if replies["A"] + replies["C"] != len(packets) or replies["J"]:
        raise RuntimeError(f"not every request was answered as it should be: {replies}")
    return len(packets) / elapsed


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
        contextlib.closing(Driver(venue.address("sqf"), "MM3Q", "demo")) as driver,
    ):
        size = len(blocks) * (3 + 27 + 9 * BLOCK)
        elapsed, received = driver.pump(b"".join(blocks), lambda so_far: len(so_far) >= size)
    valid = sum(int.from_bytes(frame[26:28]) for frame in SoupFramer().split(bytes(received)))
    if valid != len(blocks) * BLOCK:
        raise RuntimeError(f"only {valid} quotes were valid")
    return valid / elapsed


def fix_rate(steps: list[Step]) -> float:
    session, now, sides = FixClientSession("BROKE", "INET"), time.time_ns(), {}
    session.login(now)
    for number, side, price, quantity in steps:
        sides[number] = sides.get(number) or [
            (55, "ABC"),
            (54, "1" if side > 0 else "2"),
            (38, str(quantity)),
        ]
        common = [*sides[number], (60, format_timestamp(now))]
        if quantity:
            message = FixMessage(
                "D", [(11, str(number)), (21, "1"), *common, (40, "2"), (44, format_price(price))]
            )
        else:
            message = FixMessage("F", [(11, f"C{number}"), (41, str(number)), *common])
        session.send(message, now)
    session.send(FixMessage("1", [(112, "END")]), now)
    with served() as venue, socket.create_connection(venue.address("fix"), 120) as connection:
        received = bytearray()
        sender = threading.Thread(target=connection.sendall, args=[b"".join(session.packets)])
        started = time.perf_counter()
        sender.start()
        while b"\x01112=END\x01" not in received[-100:]:
            received += connection.recv(1 << 18) or sys.exit("the FIX connection closed")
        elapsed = time.perf_counter() - started
        sender.join()
    if received.count(b"\x01150=0\x01") + received.count(b"\x01150=4\x01") != len(steps):
        raise RuntimeError("not every FIX request was carried out")
    return len(steps) / elapsed


def resident_bytes(venue: RunningVenue) -> int:
    kilobytes = subprocess.check_output(["ps", "-o", "rss=", "-p", str(venue.process.pid)])
    return int(kilobytes) * 1024
