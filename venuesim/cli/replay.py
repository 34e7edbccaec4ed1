"""`venuesim replay`."""

from __future__ import annotations

import contextlib
import time
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import click

from venuesim import loop
from venuesim.config.reading import SHIPPED
from venuesim.engine.units import InputError
from venuesim.files import create
from venuesim.pcap import Capture
from venuesim.scenario.parser import read_scenario
from venuesim.scenario.runner import Outcome, Runner
from venuesim.serving.feeds import ItchFile

FILE = click.Path(dir_okay=False, path_type=Path)

_COLOURS = {
    "passed": "green",
    "played": "yellow",
    "updated": "yellow",
    "failed": "red",
    "invalid": "red",
}


@dataclass
class Result:
    path: Path
    # One of _COLOURS. A file that expects nothing is `played`, and is no passed check.
    status: str
    problem: str = ""
    seconds: float = 0


@click.command()
@click.argument("paths", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--tcp", is_flag=True, help="Play over real sockets.")
@click.option("--update", is_flag=True, help="Rewrite expectations to what happened, for review.")
@click.option("--junit", type=FILE, help="Write the results as JUnit XML.")
@click.option("--pcap", type=FILE, help="Capture all wire traffic.")
@click.option("--itch-file", type=FILE, help="Write one scenario's ITCH feed.")
@click.option("-q", "--quiet", is_flag=True, help="Print no transcripts.")
@click.option("-v", "--verbose", is_flag=True, help="Print every field, message and event.")
def replay(
    paths: tuple[Path, ...],
    tcp: bool,
    update: bool,
    junit: Path | None,
    pcap: Path | None,
    itch_file: Path | None,
    quiet: bool,
    verbose: bool,
) -> None:
    """Play scenario files or folders of them; with none, the shipped ones."""
    files = [file for path in paths or [SHIPPED] for file in _scenario_files(path)]
    if itch_file and len(files) > 1:
        raise InputError("--itch-file takes one scenario")
    results = []
    with contextlib.ExitStack() as stack:
        capture = Capture(stack.enter_context(create(pcap)), time.time_ns) if pcap else None
        for file in files:
            started = time.perf_counter()
            try:
                runner = Runner(
                    read_scenario(file), tcp=tcp, updating=update, verbose=verbose, capture=capture
                )
                outcome = loop.run(runner.run())
            except InputError as error:
                result = Result(file, "invalid", str(error))
            else:
                if not quiet:
                    click.echo(
                        "\n".join([click.style(f"# {file}", bold=True), *outcome.transcript])
                    )
                if itch_file:
                    ItchFile(itch_file, outcome.venue.ports.feeds["itch"].stream).close()
                result = _judge(outcome, update)
            result.seconds = time.perf_counter() - started
            results.append(result)
            _announce(result, quiet)
    _conclude(results, junit)


def _scenario_files(path: Path) -> list[Path]:
    files = sorted(path.rglob("*.scenario")) if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path}: no .scenario files in this folder")
    return files


def _judge(outcome: Outcome, update: bool) -> Result:
    scenario = outcome.scenario
    if outcome.failure:
        return Result(scenario.path, "failed", outcome.failure)
    if update and outcome.updated != scenario.lines:
        with create(scenario.path) as file:
            file.write("\n".join([*outcome.updated, ""]).encode())
        return Result(scenario.path, "updated")
    return Result(scenario.path, "passed" if scenario.expects_something else "played")


def _announce(result: Result, quiet: bool) -> None:
    status = click.style(result.status.upper(), fg=_COLOURS[result.status])
    note = " (it expects nothing)" if result.status == "played" else ""
    line = f"{status} {result.problem or result.path}{note}"
    click.echo(line if quiet else line + "\n", err=result.status == "invalid")


def _conclude(results: list[Result], junit: Path | None) -> None:
    counts = {status: sum(each.status == status for each in results) for status in _COLOURS}
    click.echo(", ".join(f"{count} {status}" for status, count in counts.items() if count))
    if junit:
        _write_junit(junit, results, counts)
    if counts["invalid"] or counts["failed"]:
        raise SystemExit(2 if counts["invalid"] else 1)


def _write_junit(path: Path, results: list[Result], counts: dict[str, int]) -> None:
    totals = {"tests": len(results), "failures": counts["failed"], "errors": counts["invalid"]}
    totals["skipped"] = counts["played"] + counts["updated"]
    suite = ElementTree.Element(
        "testsuite", {key: str(n) for key, n in totals.items()}, name="venuesim"
    )
    for result in results:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname=result.path.parent.name or "scenarios",
            name=result.path.name,
            time=f"{result.seconds:.3f}",
        )
        if result.status != "passed":
            tag = {"failed": "failure", "invalid": "error"}.get(result.status, "skipped")
            # XML cannot hold control characters, even escaped.
            text = "".join(c if c.isprintable() or c == "\n" else "?" for c in result.problem)
            ElementTree.SubElement(
                case, tag, message=" ".join(text.split()) or result.status
            ).text = text
    with create(path) as file:
        ElementTree.ElementTree(suite).write(file, "utf-8", xml_declaration=True)
