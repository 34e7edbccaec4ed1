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
from collections import defaultdict
from importlib.metadata import version
from pathlib import Path
from statistics import median

import click
from rich.console import Console
from rich.markdown import Markdown

import scale
import wire
from venuesim.engine.units import DOLLAR
from venuesim.load.driver import OuchDriver, percentile
from venuesim.load.orders import OrderFlow, as_ouch
from venuesim.serving.build import describe_build

PEERS = ("lightmatchingengine", "liquibook", "limit_order_book")
SLICE = 10_000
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


def wires(commands: int, rounds: int, folder: Path) -> list[Row]:
    flow = OrderFlow(50 * DOLLAR, seed=1)
    parts = [
        flow.opening(),
        [flow.step() for _ in range(commands)],
        flow.quiet_steps(commands // 30),
    ]
    opening, packets, singles = ([as_ouch(step, "ABC") for step in part] for part in parts)
    blocks, figures = wire.quote_blocks(commands // wire.BLOCK), Figures()
    for number in range(rounds):
        for name, start in (("floor", wire.floor), ("ouch", wire.ouch)):
            with start() as driver:
                figures[name].append(wire.rate(driver, opening, packets))
                times = driver.round_trips(singles)
            figures[f"{name} p50"].append(percentile(times, 0.5) / 1000)
            figures[f"{name} p99"].append(percentile(times, 0.99) / 1000)
        figures["sqf"].append(wire.quote_rate(blocks))
        journal = folder / f"{number}.journal"
        with wire.ouch("--journal", journal) as driver:
            figures["journal"].append(wire.rate(driver, opening, packets))
        with wire.ouch("--set", "port.ITCH=none", "--set", "port.TOP=none") as driver:
            figures["no feeds"].append(wire.rate(driver, opening, packets))
        figures["recovery"].append(wire.recovery_rate(journal, len(opening) + len(packets)))
        figures["fix"].append(wire.fix_rate(parts[0] + parts[1][: commands // 10]))
    pairs = (
        ("ouch", "floor"),
        ("ouch p50", "floor p50"),
        ("sqf", "ouch"),
        ("journal", "ouch"),
        ("ouch", "no feeds"),
    )
    share, trip, quotes, journalled, fed = (figures.ratio(*pair) for pair in pairs)
    speed = {name: f"{figures.of(name):,.0f}/s" for name in figures}
    latency = {
        name: f"{figures.of(f'{name} p50'):.0f} us, p99 {figures.of(f'{name} p99'):.0f} us"
        for name in ("ouch", "floor")
    }
    return [
        (
            "OUCH 5.0 over TCP, pipelined",
            speed["ouch"],
            *verdict(f"{share:.1%} of the floor", "12%", share >= 0.12),
        ),
        ("the floor, pipelined", speed["floor"], "", ""),
        (
            "OUCH round trip, median",
            latency["ouch"],
            *verdict(f"{trip:.2f}x the floor", "1.5x", trip <= 1.5),
        ),
        ("the floor's round trip", latency["floor"], "", ""),
        (
            "SQF quotes, in blocks of 200",
            speed["sqf"],
            *verdict(f"{quotes:.2f}x OUCH", "1x", quotes >= 1),
        ),
        (
            "OUCH with a journal",
            speed["journal"],
            *verdict(f"{journalled:.0%} of without", "80%", journalled >= 0.8),
        ),
        ("OUCH with no feed ports", speed["no feeds"], f"with unread feeds: {fed:.0%}", ""),
        ("FIX over TCP, pipelined", speed["fix"], "", ""),
        ("journal recovery", speed["recovery"], "", ""),
    ]


def growth(commands: int) -> list[Row]:
    flow = OrderFlow(50 * DOLLAR, seed=1)
    with (
        wire.served() as venue,
        contextlib.closing(OuchDriver(venue.address("ouch50"), "BROK5", "demo")) as driver,
    ):
        driver.pipeline([as_ouch(step, "ABC") for step in flow.opening()])
        sizes = []
        for _ in range(8):
            driver.pipeline([as_ouch(flow.step(), "ABC") for _ in range(commands)])
            sizes.append(wire.resident_bytes(venue))
    # The first part fills the event list, which is bounded.
    megabytes = (sizes[-1] - sizes[1]) / (6 * commands)
    return [("memory growth, OUCH 5.0", f"{megabytes:.1f} MB per million messages", "", "")]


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
@click.argument("parts", nargs=-1, type=click.Choice(["engines", "wires", "growth", "scale"]))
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
            "wires": lambda: wires(commands, rounds, Path(folder)),
            "growth": lambda: growth(commands),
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
