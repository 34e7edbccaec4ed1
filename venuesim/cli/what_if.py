"""`venuesim what-if`."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import click
from rich import box
from rich.console import Console
from rich.progress import track
from rich.table import Table
from rich.text import Text

from venuesim.analysis.reentry import Reentry
from venuesim.analysis.sweep import MAX_RUNS, combinations
from venuesim.analysis.sweep_plot import render_sweep
from venuesim.analysis.traffic import check_journal
from venuesim.analysis.what_if import Run, Score, Trial
from venuesim.cli import FILE
from venuesim.cli.outputs import check_outputs
from venuesim.engine.units import MILLISECOND, SECOND, InputError, format_time, parse_duration
from venuesim.journal.claim import is_journal
from venuesim.journal.recording import Recording, open_journal
from venuesim.scenario.parser import read_scenario
from venuesim.scenario.runner import Runner
from venuesim.serving import loop

Row = dict[str, Any]

# A spreadsheet takes a cell that starts with one of these for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_WIDEST = 1000


def _delay(context: click.Context, option: click.Parameter, text: str) -> int | None:
    if text.lower() == "recorded":
        return None
    try:
        delay = parse_duration(text)
    except InputError as error:
        raise click.BadParameter(f"{error}, nor `recorded`") from None
    if delay < MILLISECOND:
        # Two badges with crossed quotes would purge each other for ever in one instant.
        raise click.BadParameter("the shortest delay is 1ms")
    return delay


@click.command("what-if")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUES",
    help="A setting and its values: 250, or 100,250,none, or 100..500:50. "
    f"Several give every combination, up to {MAX_RUNS} runs.",
)
@click.option(
    "--reentry",
    default="recorded",
    callback=_delay,
    metavar="recorded|DELAY",
    help="A purged badge re-enters only as recorded, or after a delay such as 2s.",
)
@click.option(
    "--staff-reentry",
    default="recorded",
    callback=_delay,
    metavar="recorded|DELAY",
    help="Likewise for when staff lift a multi-trigger block.",
)
@click.option(
    "--format", "form", type=click.Choice(["table", "csv", "json"], False), default="table"
)
@click.option("--by-class", is_flag=True, help="Give a row for each badge in each option class.")
@click.option(
    "--plot",
    type=FILE,
    metavar="FILE.html",
    help="Plot purges and time out of the market against the swept value.",
)
def what_if(
    file: Path,
    settings: tuple[str, ...],
    reentry: int | None,
    staff_reentry: int | None,
    form: str,
    by_class: bool,
    plot: Path | None,
) -> None:
    """Run a journal or scenario again under other risk settings."""
    choices, delays = combinations(settings), Reentry(reentry, staff_reentry)
    check_outputs({"--plot": plot}, [file])
    if plot and len(choices) < 2:
        raise InputError("--plot needs a --set with several values, as in badge.MM1.volume=100,200")
    reopen = _source(file)
    with reopen() as recording:
        trials = [Trial(recording.setup, amendments) for amendments in choices]
    runs, errors = [], Console(stderr=True)
    for trial in track(trials, "", console=errors, transient=True, disable=not errors.is_terminal):
        with reopen() as recording:
            runs.append(trial.run(recording, delays))
    if is_journal(file):
        check_journal(file, lambda warning: click.echo(warning, err=True))
    rows = _rows(runs, by_class)
    if not rows:
        raise InputError(f"{file}: no badge quotes or trades options in this recording")
    simulated = sorted({badge for run in runs for badge in run.simulated})
    recorded = any(badge not in run.simulated for run in runs for badge, _ in run.scores)
    assumption = delays.in_words(simulated, recorded)
    note = f"Recorded clients cannot react. {assumption}" if recorded else assumption
    if plot:
        page = render_sweep(file.name, rows, [each.key for each in choices[0]], note)
        try:
            plot.write_text(page, encoding="utf-8")
        except OSError as error:
            raise InputError(f"{plot}: {error.strerror}") from None
    if form == "json":
        click.echo(json.dumps({"assumption": assumption, "rows": rows}, indent=2))
    elif form == "csv":
        click.echo(_as_csv([row | {"assumption": assumption} for row in rows]), nl=False)
    else:
        _print_table(rows, note)


def _source(file: Path) -> Callable[[], AbstractContextManager[Recording]]:
    """A journal is read anew for each run, so that a long one is never held in memory."""
    if is_journal(file):
        return lambda: open_journal(file)
    # Only its actions are wanted, so an expectation that fails must not cut it short.
    outcome = loop.run(Runner(read_scenario(file), updating=True).run())
    if outcome.failure:
        raise InputError(f"the scenario cannot be played to its end: {outcome.failure}")
    return lambda: nullcontext(outcome.recording)


def _rows(runs: list[Run], by_class: bool) -> list[Row]:
    rows = []
    subjects = {each for run in runs for each in run.scores if bool(each[1]) == by_class}
    for badge, symbol in sorted(subjects):
        for run in runs:
            score = run.scores.get((badge, symbol), Score())
            first = score.first_purge
            rows.append(
                {"badge": badge}
                | ({"class": symbol} if by_class else {})
                | {each.key: _plain(each.value) for each in run.amendments}
                | {
                    "purges": score.purges,
                    "multi_triggers": score.multi_triggers,
                    "contracts": score.contracts,
                    "seconds_out": round(score.time_out / SECOND, 3),
                    "first_purge": None if first is None else format_time(first),
                    "refused_commands": run.refused,
                }
            )
    return rows


def _plain(value: object) -> object:
    if value is None:
        return "none"
    return value if isinstance(value, int) else str(value)


def _as_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"'{cell}" if str(cell).lstrip(" ").startswith(_FORMULA_STARTS) else cell for cell in line]
        for line in [list(rows[0]), *(list(row.values()) for row in rows)]
    )
    return text.getvalue()


def _print_table(rows: list[Row], note: str) -> None:
    console = Console(highlight=False)
    table = _table(rows, narrow=False)
    if _width(table, console) > console.width:
        table = _table(rows, narrow=True)
    if not console.is_terminal:
        # A file or a pipe has no edge to fold a figure at.
        console.width = max(console.width, _width(table, console))
    console.print(table)
    console.print(Text(f"\n{note}"))


def _table(rows: list[Row], narrow: bool) -> Table:
    """A narrow one has the last word of each heading on a line of its own."""
    rare = ("multi_triggers", "refused_commands")
    names = [name for name in rows[0] if name not in rare or any(row[name] for row in rows)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in names:
        heading = name if "." in name else name.replace("_", " ")
        if narrow:
            heading = re.sub(r"(?:(\.)| )([^. ]+)$", r"\1\n\2", heading)
        is_name = name in ("badge", "class")
        table.add_column(Text(heading), justify="left" if is_name else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text("" if row[name] is None else str(row[name])) for name in names))
    return table


def _width(table: Table, console: Console) -> int:
    return console.measure(table, options=console.options.update_width(_WIDEST)).maximum
