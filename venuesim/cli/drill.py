"""`venuesim drill`."""

from __future__ import annotations

import shutil
import signal
import sys
import textwrap
from pathlib import Path

import click

from venuesim.cli import FILE, interrupt
from venuesim.cli.outputs import check_outputs
from venuesim.conduct.monitor import FINDINGS
from venuesim.config.amendments import Amendment
from venuesim.config.files import create
from venuesim.config.reading import history_amendments
from venuesim.drill import library, scorecard
from venuesim.drill.pack import Terms, plan, run_all
from venuesim.drill.scorecard import Result
from venuesim.engine.units import InputError, parse_duration
from venuesim.protocols.codec.text import look_up
from venuesim.scenario.junit import write_junit
from venuesim.serving import loop
from venuesim.serving.exposure import check_exposure

_COLOURS = {"passed": "green", "failed": "red", "not exercised": "yellow"}


class WithCommand(click.Command):
    """click would run the drills' names and the words after `--` together."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        split = args.index("--") if "--" in args else len(args)
        rest = super().parse_args(ctx, args[:split])
        ctx.params["command"] = args[split + 1 :]
        return rest


@click.command(cls=WithCommand)
@click.argument("names", nargs=-1, metavar="[DRILL ...] [-- COMMAND ...]")
@click.option("--port", "ports", multiple=True, help="A login of your client's. It may repeat.")
@click.option("--config", "venue_file", type=FILE, help="The venue file. Default: the demo venue.")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change one setting of the venue, such as conduct.grace=2s.",
)
@click.option("--history", type=FILE, help="Run each drill inside this recorded day.")
@click.option("--symbols", help="The history's stocks to play, such as AAPL,MSFT.")
@click.option("--list", "listing", is_flag=True, help="Describe the drills and the findings.")
@click.option("--jobs", type=click.IntRange(1, 64), default=1, help="Run this many side by side.")
@click.option(
    "--wait", default="10s", show_default=True, help="How long to wait for the client to trade."
)
@click.option("--strict", is_flag=True, help="Fail on notes, and on drills not exercised.")
@click.option("--allow", "allowed", multiple=True, metavar="FINDING", help="Excuse a finding.")
@click.option("--junit", type=FILE, help="Write the scorecard as JUnit XML.")
@click.option("--json", "json_file", type=FILE, help="Write the scorecard as JSON.")
@click.option("--report", type=FILE, help="Write the scorecard as one HTML page.")
@click.option(
    "--keep",
    type=click.Path(file_okay=False, path_type=Path),
    default="drill-failures",
    show_default=True,
    help="Where a drill that did not pass leaves its journal and the client's output.",
)
@click.option(
    "--allow-demo-secrets",
    is_flag=True,
    help="Listen beyond loopback even with the demo's passwords or tokens.",
)
def drill(
    names: tuple[str, ...],
    command: list[str],
    ports: tuple[str, ...],
    venue_file: Path | None,
    settings: tuple[str, ...],
    history: Path | None,
    symbols: str | None,
    listing: bool,
    jobs: int,
    wait: str,
    strict: bool,
    allowed: tuple[str, ...],
    junit: Path | None,
    json_file: Path | None,
    report: Path | None,
    keep: Path,
    allow_demo_secrets: bool,
) -> None:
    """Put your own client through bad days, and grade it.

    A DRILL is a name or a file; with none, all that suit the port are run. COMMAND starts your
    client, with {host} and {port} filled in. With no COMMAND, you start it yourself.
    """
    drills = library.find(list(names))
    if listing:
        _describe(drills)
        return
    if not ports:
        raise InputError("name your client's login with --port, such as --port MM1Q")
    if command and shutil.which(command[0]) is None:
        raise InputError(f"cannot run {command[0]}: there is no such program")
    if jobs > 1 and not command:
        raise InputError("--jobs needs a command, since each drill runs a client of its own")
    terms = Terms(
        venue_file,
        [Amendment.parse(setting, f"--set {setting}") for setting in settings]
        + history_amendments(history, symbols, "--history and --symbols"),
        list(dict.fromkeys(port.upper() for port in ports)),
        command,
        parse_duration(wait),
        strict,
        [look_up("finding", name.lower(), FINDINGS).name for name in allowed],
        keep,
    )
    check_outputs({"--junit": junit, "--json": json_file, "--report": report}, [venue_file])
    trials = plan(drills, terms, named=bool(names))
    for trial in trials if not allow_demo_secrets else ():
        check_exposure(trial.setup.config)
    # So that it too unwinds, and removes its folders.
    signal.signal(signal.SIGTERM, interrupt)
    results = loop.run(run_all(trials, terms, jobs, _progress, _announce))
    statuses = {result.status for result in results}
    # A drill that was asked for by name has to happen.
    tolerated = {"passed"} if strict or names else {"passed", "not exercised"}
    passed = "passed" in statuses and statuses <= tolerated
    click.echo("\n" + "\n".join(filter(None, scorecard.summary(results))))
    if junit:
        write_junit(junit, [result.junit_case() for result in results])
    for path, render in ((json_file, scorecard.as_json), (report, scorecard.as_page)):
        if path:
            with create(path) as file:
                file.write(render(results, passed))
    sys.exit(0 if passed else 1)


def _progress(text: str) -> None:
    click.secho(text, dim=True, err=True)


def _announce(result: Result) -> None:
    status = click.style(f"{result.status.upper():<14}", fg=_COLOURS[result.status])
    click.echo(f"{status}{result.name} on {result.port} ({result.seconds:.1f}s)")
    for line in result.details():
        click.echo(f"  {line}")


def _describe(drills: list[library.Drill]) -> None:
    def entry(name: str, text: str) -> None:
        click.echo(
            textwrap.fill(text, 98, initial_indent=f"  {name:<24}", subsequent_indent=" " * 26)
        )

    click.echo("Drills:")
    for each in drills:
        entry(each.name, f"{each.description} For: {each.suits}.")
    click.echo("\nFindings:")
    for name, rule in FINDINGS.items():
        entry(name, f"{'A fault' if rule.is_fault else 'A note'}. {rule.harm}")
