"""`venuesim replay`."""

from __future__ import annotations

import contextlib
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from venuesim.analysis.export import export as export_scenario
from venuesim.analysis.export import venue_file_of
from venuesim.analysis.traffic import check_journal
from venuesim.analysis.transcript import transcribe
from venuesim.cli import FILE
from venuesim.cli.outputs import check_outputs
from venuesim.config.files import create, naming, read_text
from venuesim.config.reading import SHIPPED
from venuesim.core.pcap import Capture
from venuesim.engine.units import InputError
from venuesim.journal.claim import is_journal
from venuesim.journal.recording import Recording, open_journal
from venuesim.protocols.itch.declaration import ITCH
from venuesim.scenario.junit import write_junit
from venuesim.scenario.parser import parse_scenario, read_scenario
from venuesim.scenario.results import Result, Status, judge, junit_case, update_file
from venuesim.scenario.runner import Runner
from venuesim.serving import loop
from venuesim.serving.feeds import ItchFile

_COLOURS: dict[Status, str] = {
    "passed": "green",
    "played": "yellow",
    "updated": "yellow",
    "failed": "red",
    "invalid": "red",
}


@dataclass
class Options:
    tcp: bool
    update: bool
    junit: Path | None
    pcap: Path | None
    itch_file: Path | None
    report: Path | None
    export: Path | None
    quiet: bool
    verbose: bool


@click.command()
@click.argument("paths", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--tcp", is_flag=True, help="Play over real sockets.")
@click.option("--update", is_flag=True, help="Rewrite expectations to what happened, for review.")
@click.option("--junit", type=FILE, help="Write the results as JUnit XML.")
@click.option("--pcap", type=FILE, help="Capture all wire traffic.")
@click.option("--itch-file", type=FILE, help="Write one scenario's ITCH feed.")
@click.option("--report", type=FILE, help="Write one scenario's or journal's report, as HTML.")
@click.option("--export", type=FILE, help="Write one journal as a scenario.")
@click.option("-q", "--quiet", is_flag=True, help="Print no transcripts.")
@click.option("-v", "--verbose", is_flag=True, help="Print every field, message and event.")
def replay(paths: tuple[Path, ...], **given: Any) -> None:
    """Play scenarios, folders of them, or journals; with none, the shipped scenarios."""
    options = Options(**given)
    files = [file for path in paths or [SHIPPED] for file in _files(path)]
    _check(options, files)
    results = []
    with contextlib.ExitStack() as stack:
        pcap = options.pcap
        capture = Capture(stack.enter_context(create(pcap)), time.time_ns) if pcap else None
        for file in files:
            started = time.perf_counter()
            try:
                if is_journal(file):
                    result = _play_journal(file, options)
                else:
                    result = _play_scenario(file, options, capture)
            except InputError as error:
                result = Result(file, "invalid", str(error))
            result.seconds = time.perf_counter() - started
            results.append(result)
            _announce(result, options.quiet)
    _conclude(results, options.junit)


def _files(path: Path) -> list[Path]:
    files = sorted(path.rglob("*.scenario")) if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path}: no .scenario files in this folder")
    return files


def _check(options: Options, files: list[Path]) -> None:
    given = {f"--{name.replace('_', '-')}": value for name, value in vars(options).items() if value}
    journals = [file for file in files if is_journal(file)]
    for option in given:
        if option in ("--itch-file", "--report", "--export") and len(files) > 1:
            raise InputError(f"{option} takes one file, not {len(files)}")
        if option in ("--tcp", "--update", "--pcap", "--itch-file") and journals:
            raise InputError(f"{option} is for scenarios; --export makes one of {journals[0]}")
        if option == "--export" and not journals:
            raise InputError(f"--export takes a journal, and {files[0]} is not one")
    outputs = {option: value for option, value in given.items() if isinstance(value, Path)}
    if options.export:
        outputs["the venue file of --export"] = venue_file_of(options.export)
    check_outputs(outputs, files)


def _play_scenario(file: Path, options: Options, capture: Capture | None) -> Result:
    runner = Runner(
        read_scenario(file),
        tcp=options.tcp,
        updating=options.update,
        verbose=options.verbose,
        capture=capture,
        feeds=[ITCH.key] if options.itch_file else [],
    )
    outcome = loop.run(runner.run())
    if not options.quiet:
        click.echo("\n".join([click.style(f"# {file}", bold=True), *outcome.transcript]))
    if options.itch_file:
        ItchFile(options.itch_file, outcome.venue.ports.feeds[ITCH.key].stream).close()
    if options.report:
        _write_report(options.report, file, outcome.recording, outcome.failure or "")
    return update_file(outcome) if options.update else judge(outcome)


def _play_journal(file: Path, options: Options) -> Result:
    """Each use reads the journal anew, so that a long one is never held in memory."""
    with naming(file):
        if not options.quiet:
            click.secho(f"# {file}", bold=True)
            with open_journal(file) as recording:
                for line in transcribe(recording, options.verbose):
                    click.echo(line)
        differences = check_journal(file, lambda warning: click.echo(warning, err=True))
        if options.report:
            with open_journal(file) as recording:
                _write_report(options.report, file, recording, "")
        if options.export:
            with open_journal(file) as recording:
                written = export_scenario(recording, file, options.export)
            click.echo(f"Wrote {' and '.join(map(str, written))}")
    if options.export:
        # Played at once, so that nobody is handed a regression test that does not pass.
        exported = parse_scenario(read_text(options.export), options.export)
        return judge(loop.run(Runner(exported).run()))
    if differences and options.quiet and not options.report:
        # That asks for nothing but the check.
        return Result(file, "failed", f"{file}: inputs now answered differently: {differences}")
    return Result(file, "played")


def _write_report(path: Path, source: Path, recording: Recording, problem: str) -> None:
    # Imported here, since the templating library is slow to load.
    from venuesim.analysis.report import render_report

    page = render_report(source.name, recording, problem)
    with create(path) as file:
        file.write(page.encode())
    click.echo(f"Wrote {path}")


def _announce(result: Result, quiet: bool) -> None:
    status = click.style(result.status.upper(), fg=_COLOURS[result.status])
    line = f"{status} {result.problem or result.path}"
    if result.status == "played" and not is_journal(result.path):
        line += " (it expects nothing)"
    click.echo(line if quiet else line + "\n", err=result.status == "invalid")


def _conclude(results: list[Result], junit: Path | None) -> None:
    counts = Counter(result.status for result in results)
    click.echo(", ".join(f"{counts[status]} {status}" for status in _COLOURS if counts[status]))
    if junit:
        write_junit(junit, [junit_case(result) for result in results])
    if counts["invalid"] or counts["failed"]:
        raise SystemExit(2 if counts["invalid"] else 1)
