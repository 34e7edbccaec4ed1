"""Recorded days: skipping other stocks beside itchfeed's parser, and playing one stock."""

import struct
import time
from pathlib import Path
from random import Random

from itch.parser import MessageParser

import wire
from venuesim.history.itch import ItchReader
from venuesim.history.source import opened

STOCKS = 1000
LIVE = 200_000
OPEN, HOURS = 34_200 * 10**9, 23_400 * 10**9


def write_day(path: Path, messages: int) -> None:
    """Adds, deletes and executions, evenly over the stocks and over market hours."""
    random, live = Random(1), []
    names = [b"S%-7d" % number for number in range(STOCKS + 1)]
    add, delete = struct.Struct(">HcH2x6sQcI8sI").pack, struct.Struct(">HcH2x6sQ").pack
    execute = struct.Struct(">HcH2x6sQIQ").pack
    with path.open("wb") as file:
        for number in range(1, messages + 1):
            stamp, draw = (OPEN + HOURS * number // messages).to_bytes(6), random.random()
            if len(live) < LIVE:
                locate, buys = 1 + int(draw * STOCKS), number % 2
                price = 50_0000 + (1 + number % 97) * (-100 if buys else 100)
                side = b"B" if buys else b"S"
                file.write(add(36, b"A", locate, stamp, number, side, 100, names[locate], price))
                live.append((locate, number))
                continue
            at = int(draw * len(live))
            live[at], live[-1] = live[-1], live[at]
            locate, reference = live.pop()
            if number % 10 < 2:
                file.write(execute(31, b"E", locate, stamp, reference, 100, number))
            else:
                file.write(delete(19, b"D", locate, stamp, reference))


def skipping(path: Path) -> float:
    started = time.perf_counter()
    with opened(path) as source:
        if not sum(1 for _ in ItchReader(source, ["S1"]).events()):
            raise RuntimeError("the chosen stock had no events")
    return time.perf_counter() - started


def parsing(path: Path) -> float:
    started = time.perf_counter()
    with path.open("rb") as file:
        for _ in MessageParser().parse_file(file):
            pass
    return time.perf_counter() - started


def playing(path: Path) -> tuple[float, int]:
    """Events a second for twenty of the stocks, from open to close, and the server's memory."""
    symbols = ",".join(f"S{number}" for number in range(1, 21))
    with wire.served("--history", path, "--symbols", symbols, "--clock=manual") as venue:
        started = time.perf_counter()
        venue.command("set_clock", time="16:00:01")
        elapsed = time.perf_counter() - started
        return venue.get("history")["events"] / elapsed, wire.resident_bytes(venue)
