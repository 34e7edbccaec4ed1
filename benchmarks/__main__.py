"""`make bench`: every benchmark, interleaved, as medians against the targets.

Run it as `python benchmarks`, not with -m, or the checkout would shadow the compiled package.
"""

import contextlib
import os
import pickle
import platform
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import click
from rich.console import Console
from rich.markdown import Markdown

import history
import scale
import wire
from venuesim.drill.fixture import FixtureVenue
from venuesim.engine.units import DOLLAR
from venuesim.load.driver import percentile
from venuesim.load.orders import OrderFlow
from venuesim.serving.build import describe_build
from venuesim.serving.launch import VENUESIM

PEERS = ("lightmatchingengine", "liquibook", "limit_order_book")
SLICE = 10_000
# Each demo login's title, how many times fewer messages it gets, and its target share of the floor.
PORTS = {
    "BROK5": ("OUCH 5.0", 1, 0.12),
    "BROK4": ("OUCH 4.2", 3, 0.06),
    "BROKO": ("OTTO", 3, 0.06),
    "BROKR": ("RASH", 3, 0.06),
    "BROKE": ("FIX, stocks", 10, 0.02),
    "BROKF": ("FIX, options", 10, 0.02),
    "BROKL": ("FLITE", 10, 0.02),
}
# A snapshot port needs its feed.
NO_FEEDS = [f"--set=port.{name}=none" for name in ("ITCH", "TOP", "GLMPS", "TOPGL")]
PARTS = ("engines", "wires", "costs", "growth", "history", "start", "scale")
Row = tuple[str, str, str, str]


class Figures(defaultdict):
    """Each measure's value in each round."""

    def __init__(self) -> None:
        super().__init__(list)

    def of(self, name: str) -> float:
        return median(self[name])

    def ratio(self, name: str, other: str) -> float:
        """Within each round first, since the machine's speed drifts between rounds."""
        return median(a / b for a, b in zip(self[name], self[other], strict=True))


def verdict(figure: str, target: str, met: bool) -> tuple[str, str]:
    return figure, f"{target}: {'met' if met else '**missed**'}"


def take_turns(
    contenders: dict[str, tuple[str, str]], file: Path, turns: int
) -> dict[str, tuple[float, int]]:
    """Each one's seconds and quantity traded. Short turns let the machine's drift hit all alike."""
    script, seconds = Path(__file__).with_name("contenders.py"), dict.fromkeys(contenders, 0.0)
    traded = {}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with contextlib.ExitStack() as stack:
        players = {
            label: stack.enter_context(
                subprocess.Popen([python, "-P", script, name, file], **pipes)
            )
            for label, (python, name) in contenders.items()
        }
        for player in players.values():
            player.stdout.readline()
        for turn in range(turns):
            for label, player in players.items():
                player.stdin.write("\n")
                seconds[label] += float(player.stdout.readline())
                if turn == turns - 1:
                    # Counting may take a second pass, which must not run beside another's turn.
                    traded[label] = int(player.stdout.readline())
    return {label: (seconds[label], traded[label]) for label in contenders}


def engines(commands: int, rounds: int, pure_python: str, folder: Path) -> list[Row]:
    flow, steps, resting = OrderFlow(50 * DOLLAR, seed=1), [], []
    opening = flow.opening()
    for _ in range(commands):
        steps.append(tuple(flow.step()))
        resting.append(flow.resting)
    slices = [steps[start : start + SLICE] for start in range(0, commands, SLICE)]
    file = folder / "flow.pickle"
    file.write_bytes(pickle.dumps(([tuple(step) for step in opening], slices)))
    contenders = {"compiled": (sys.executable, "venuesim"), "pure": (pure_python, "venuesim")}
    contenders |= {name: (sys.executable, name) for name in PEERS}
    rates, traded = Figures(), set()
    for _ in range(rounds):
        for label, (seconds, quantity) in take_turns(contenders, file, len(slices)).items():
            rates[label].append(commands / seconds)
            traded.add(quantity)
    if len(traded) != 1:
        raise click.ClickException(f"the contenders traded different quantities: {traded}")
    click.echo(
        f"Every book traded {traded.pop():,} shares, "
        f"with {min(resting):,} to {max(resting):,} orders resting."
    )
    light, ahead, pure = (
        rates.ratio(*pair)
        for pair in (("compiled", PEERS[0]), ("compiled", PEERS[1]), ("pure", PEERS[0]))
    )
    speed = {label: f"{rates.of(label):,.0f}/s" for label in contenders}
    return [
        (
            "engine with protections, compiled",
            speed["compiled"],
            *verdict(f"{light:.2f}x lightmatchingengine", "3x", light >= 3),
        ),
        ("", "", *verdict(f"{ahead:.2f}x liquibook", "over 1x", ahead > 1)),
        (
            "engine with protections, pure Python",
            speed["pure"],
            *verdict(f"{pure:.2f}x lightmatchingengine", "1x", pure >= 1),
        ),
        *((f"{name.replace('_', '-')} {version(name)}", speed[name], "", "") for name in PEERS),
    ]


def wires(commands: int, rounds: int) -> list[Row]:
    loads, figures = (
        {name: flow_for(name, commands // n) for name, (_, n, _) in PORTS.items()},
        Figures(),
    )
    blocks, ouch = wire.quote_blocks(commands // wire.BLOCK), loads["BROK5"]

    def measure(name: str, load: wire.Load, server: object, is_venue: bool = True) -> None:
        with server as address:
            rate, times = load.run(address, is_venue)
        figures[name].append(rate)
        figures[f"{name} p50"].append(percentile(times, 0.5) / 1000)
        figures[f"{name} p99"].append(percentile(times, 0.99) / 1000)

    for _ in range(rounds):
        measure("BROK5", ouch, wire.port("BROK5"))
        measure("floor", ouch, wire.peer("floor.py"), is_venue=False)
        figures["sqf"].append(wire.quote_rate(blocks))
        for name in list(PORTS)[1:]:
            measure(name, loads[name], wire.port(name))
        if find_spec("quickfix"):
            measure("QuickFIX", loads["BROKE"], wire.peer("acceptor.py"), is_venue=False)

    def speed(name: str) -> str:
        return f"{figures.of(name):,.0f}/s"

    def trip(name: str) -> str:
        return f"{figures.of(f'{name} p50'):.0f} us, p99 {figures.of(f'{name} p99'):.0f} us"

    rows = [("the floor, pipelined", speed("floor"), f"round trip {trip('floor')}", "")]
    for name, (title, _, target) in PORTS.items():
        share = figures.ratio(name, "floor")
        result = verdict(f"{share:.1%} of the floor", f"{target:.0%}", share >= target)
        rows.append((title, f"{speed(name)}; round trip {trip(name)}", *result))
    if "QuickFIX" in figures:
        ahead = f"our FIX is {figures.ratio('BROKE', 'QuickFIX'):.2f}x"
        rows.append(("QuickFIX's acceptor", f"{speed('QuickFIX')}; {trip('QuickFIX')}", ahead, ""))
    median_trip, slow_trip = (figures.ratio(f"BROK5 {p}", f"floor {p}") for p in ("p50", "p99"))
    quotes = figures.ratio("sqf", "BROK5")
    return [
        *rows,
        (
            "OUCH round trip",
            "",
            *verdict(f"{median_trip:.2f}x the floor", "1.5x", median_trip <= 1.5),
        ),
        ("its 99th percentile", "", *verdict(f"{slow_trip:.2f}x the floor", "2x", slow_trip <= 2)),
        ("SQF, in blocks of 200", speed("sqf"), *verdict(f"{quotes:.2f}x OUCH", "1x", quotes >= 1)),
    ]


def costs(commands: int, rounds: int, folder: Path) -> list[Row]:
    """What the demo's unread streams and a journal each take off the rate of OUCH 5.0."""
    flow, seconds, recovery = OrderFlow(50 * DOLLAR, seed=1), Figures(), []
    opening = flow.opening()
    turns = [[flow.step() for _ in range(SLICE)] for _ in range(commands // SLICE)]
    load = wire.Load("BROK5", [opening, *turns])
    for number in range(rounds):
        journal = folder / f"{number}.journal"
        venues = {
            "demo": [],
            "no feeds": NO_FEEDS,
            "no drop": ["--set=port.CLRGD=none"],
            "journal": ["--journal", journal],
            "demo again": [],
        }
        for label, taken in load.take_turns(venues).items():
            seconds[label].append(taken)
        recovery.append(wire.recovery_rate(journal, load.messages))
    feeds, drop, noise = (
        1 - seconds.ratio(label, "demo") for label in ("no feeds", "no drop", "demo again")
    )
    journalled = 1 - seconds.ratio("demo", "journal")
    return [
        ("unread feeds", "", *verdict(f"cost {feeds:.1%}", "10%", feeds <= 0.1)),
        ("an unread drop copy", "", f"costs {drop:.1%}", ""),
        ("a journal", "", *verdict(f"costs {journalled:.1%}", "20%", journalled <= 0.2)),
        ("two venues that are alike", "", f"differ by {abs(noise):.1%}", ""),
        ("journal recovery", f"{median(recovery):,.0f}/s", "", ""),
    ]


def flow_for(name: str, commands: int) -> wire.Load:
    flow = OrderFlow(50 * DOLLAR, seed=1)
    opening, steps = flow.opening(), [flow.step() for _ in range(commands)]
    return wire.Load(name, [opening, steps, flow.quiet_steps(commands // 30)])


def growth(commands: int) -> list[Row]:
    """Each order is an IOC that finds nothing, so only what is remembered of it can grow."""
    rows = []
    for name in ("BROK5", "BROK4", "BROKO", "BROKE"):
        megabytes = wire.growth(name, commands)
        rows.append((f"memory, {PORTS[name][0]}", f"{megabytes:.0f} MB per million orders", "", ""))
    return rows


def recorded_days(shrink: int, folder: Path) -> list[Row]:
    rows = []
    for messages in (2_000_000 // shrink, 20_000_000 // shrink):
        path = folder / f"{messages}.itch"
        history.write_day(path, messages)
        skipping = messages / median(history.skipping(path) for _ in range(3))
        if not rows:
            parsing = messages / history.parsing(path)
            rows.append(("itchfeed, parsing", f"{parsing:,.0f}/s", "", ""))
        rate, memory = history.playing(path)
        result = verdict(f"{skipping / parsing:.1f}x itchfeed", "1x", skipping >= parsing)
        rows.append((f"skipping, in {messages:,} messages", f"{skipping:,.0f}/s", *result))
        rows.append(("playing 20 of its stocks", f"{rate:,.0f}/s in {memory / 1e6:.0f} MB", "", ""))
        path.unlink()
    return rows


def start_up(rounds: int) -> list[Row]:
    times = Figures()
    for _ in range(rounds):
        started = time.perf_counter()
        with wire.served("--clock=manual") as venue:
            times["a venue's start"].append(time.perf_counter() - started)
            started = time.perf_counter()
            command = [*VENUESIM, "ctl", "--ready-file", venue.ready_file, "halt", "ABC"]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            times["one ctl command"].append(time.perf_counter() - started)
    # The first also starts the process that the others are forked from.
    for name in ["a fixture's first venue", *["each later one"] * rounds]:
        with tempfile.TemporaryDirectory() as folder:
            started = time.perf_counter()
            fixture = FixtureVenue(Path(folder), [], "staff")
            times[name].append(time.perf_counter() - started)
            fixture.stop()
    return [(name, f"{times.of(name):.2f} s", "", "") for name in times]


def scaling(rounds: int, shrink: int) -> list[Row]:
    figures, rows = scale.compare(rounds, shrink), []
    for name, label, unit, factor, most in (
        ("message", "large venue: an OTTO message", "us", 1e6, 1.5),
        ("start_up", "large venue: start-up", "s", 1, 10),
        ("memory", "large venue: memory", "MB", 1e-6, 10),
        ("purge", "large venue: purge of 200 orders", "ms", 1e3, 1.5),
        ("kill", "large venue: kill of 200 orders", "ms", 1e3, 1.5),
    ):
        small, large = figures[name]
        rows.append(
            (
                label,
                f"{large * factor:,.1f} {unit}",
                *verdict(f"{large / small:.2f}x the tenth", f"{most}x", large / small <= most),
            )
        )
    size = figures["bytes_an_order"][1]
    return [
        *rows,
        (
            "large venue: a resting order",
            f"{size:,.0f} bytes",
            *verdict("", "under 1 KB", size < 1000),
        ),
    ]


@click.command()
@click.option(
    "--pure-python", required=True, help="A Python that has venuesim installed uncompiled."
)
@click.option("--rounds", default=5)
@click.option("--quick", is_flag=True, help="A tenth of the sizes, to see that it all runs.")
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
def main(pure_python: str, rounds: int, quick: bool, parts: tuple[str, ...]) -> None:
    shrink = 10 if quick else 1
    commands, rows = 300_000 // shrink, []
    click.echo(
        f"{describe_build()}, Python {platform.python_version()}, "
        f"{os.cpu_count()} cores, {platform.machine()}"
    )
    with tempfile.TemporaryDirectory() as folder:
        runs = {
            "engines": lambda: engines(commands, rounds, pure_python, Path(folder)),
            "wires": lambda: wires(commands, rounds),
            "costs": lambda: costs(commands, rounds, Path(folder)),
            "growth": lambda: growth(commands),
            "history": lambda: recorded_days(shrink, Path(folder)),
            "start": lambda: start_up(rounds),
            "scale": lambda: scaling(rounds, shrink),
        }
        for part in parts or runs:
            click.echo(f"Measuring {part} ...")
            rows += runs[part]()
    table = "\n".join(
        f"| {' | '.join(row)} |"
        for row in [("measure", "result", "ratio", "target"), ("---",) * 4, *rows]
    )
    console = Console()
    console.print(Markdown(table)) if console.is_terminal else click.echo(table)


main()
