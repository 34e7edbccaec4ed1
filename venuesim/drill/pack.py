"""A run of drills: which are played for which port, playing them, and the verdict on each."""

from __future__ import annotations

import asyncio
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from venuesim.config.amendments import Amendment
from venuesim.config.reading import Setup, with_hooks_from_here
from venuesim.core.control import parse_command
from venuesim.drill.client import Client
from venuesim.drill.library import Drill, traits_of
from venuesim.drill.outside import Outside
from venuesim.drill.runner import DrillRunner, Record
from venuesim.drill.scorecard import Finding, Result
from venuesim.drill.stage import LiveStage
from venuesim.engine.units import InputError
from venuesim.protocols.codec.text import look_up
from venuesim.scenario import steps
from venuesim.scenario.runner import Outcome, scenario_setup

_LIVE = Amendment("clock.mode", "live", "a drill")
_FIRM = "client.firm"
_NUMBERS = ("client.price", "client.match")
_KEPT = ("venue.journal", "venue.log", "client.log", "positions.json")


@dataclass
class Terms:
    """What the command line says, for every drill of the run."""

    venue_file: Path | None
    amendments: list[Amendment]
    ports: list[str]
    command: list[str]
    wait: int
    strict: bool
    allowed: list[str]
    keep: Path


@dataclass
class Trial:
    drill: Drill
    port: str
    # None if the drill suits no port of the run.
    scenario: steps.Scenario | None
    setup: Setup

    @property
    def title(self) -> str:
        return f"{self.drill.name} on {self.port}"


def plan(drills: list[Drill], terms: Terms, named: bool) -> list[Trial]:
    """Raises InputError, so that a slip in the last file is met before the first is played."""
    trials = []
    for drill in drills:
        setups = [_setup(each, terms, None) for each in drill.variants]
        suited = [
            trial
            for port in terms.ports
            if (trial := _trial_for(drill, setups, port, terms)) is not None
        ]
        trials += suited or ([Trial(drill, terms.ports[0], None, setups[0])] if named else [])
    return trials


async def run_all(
    trials: list[Trial],
    terms: Terms,
    jobs: int,
    say: Callable[[str], None],
    done: Callable[[Result], None],
) -> list[Result]:
    turns = asyncio.Semaphore(jobs)

    async def run(number: int, trial: Trial) -> Result:
        async with turns:
            say(f"[{number}/{len(trials)}] {trial.title}")
            result = await _run(trial, terms, say)
        done(result)
        return result

    tasks = [asyncio.create_task(run(*each)) for each in enumerate(trials, 1)]
    try:
        return await asyncio.gather(*tasks)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


def _setup(scenario: steps.Scenario, terms: Terms, firm: str | None) -> Setup:
    """Until the client's firm is known, a setting that names it is left unset."""
    own = [replace(a, value=firm) if a.value == _FIRM else a for a in scenario.amendments]
    amendments = [*terms.amendments, _LIVE]
    setup = scenario_setup(replace(scenario, amendments=own), terms.venue_file, amendments)
    return with_hooks_from_here(setup, terms.amendments)


def _trial_for(drill: Drill, setups: list[Setup], name: str, terms: Terms) -> Trial | None:
    for scenario, setup in zip(drill.variants, setups, strict=True):
        firm, port = look_up("port", name, setup.config.ports())
        if traits_of(setup.config, port).issuperset(scenario.suits):
            _check_commands(scenario)
            if any(each.value == _FIRM for each in scenario.amendments):
                setup = _setup(scenario, terms, firm.id)
            return Trial(drill, name, scenario, setup)
    return None


def _check_commands(scenario: steps.Scenario) -> None:
    """Once it is playing, a refusal means only that the drill could not happen."""
    for step, following in zip(scenario.steps, [*scenario.steps[1:], None], strict=True):
        if isinstance(step, steps.Control) and not isinstance(following, steps.Refusal):
            priced = {k: "1" if v in _NUMBERS else v for k, v in step.command.items()}
            try:
                parse_command(priced)
            except InputError as error:
                raise InputError(f"{scenario.path}:{step.line}: {error}") from None


async def _run(trial: Trial, terms: Terms, say: Callable[[str], None]) -> Result:
    drill, started = trial.drill, time.monotonic()
    result = Result(drill.name, trial.port, drill.description)
    if trial.scenario is None:
        result.reason = f"it is for: {drill.suits}"
        return result
    with tempfile.TemporaryDirectory(prefix="venuesim-drill-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        stage = LiveStage(trial.setup, folder, ephemeral=bool(terms.command))
        client = Client(terms.command, terms.ports[0], folder, say)
        outside = Outside(trial.scenario, terms.ports, trial.port)
        runner = DrillRunner(trial.scenario, stage, client, outside, terms.wait)
        _judge(result, await runner.run(), runner.record, terms)
        if result.status != "passed":
            result.kept = str(_keep(folder, terms.keep, result))
    result.seconds = round(time.monotonic() - started, 3)
    return result


def _judge(result: Result, outcome: Outcome, record: Record, terms: Terms) -> None:
    for view in record.findings:
        excused = view["name"] in terms.allowed or view["name"] in record.expected
        fails = not excused and (terms.strict or view["severity"] == "fault")
        result.findings.append(Finding.from_event(view, excused, fails))
    failing = list(dict.fromkeys(each.name for each in result.findings if each.fails))
    # An excused death still cuts the drill short.
    cut_short = record.unexercised or ("the client's process ended" if record.died else "")
    if failing or outcome.failure:
        result.status = "failed"
        result.reason = "\n".join(filter(None, [", ".join(failing), outcome.failure]))
    elif cut_short:
        result.reason = cut_short
    else:
        result.status = "passed"
    result.positions = record.positions
    result.set_timeline(record.timeline, int(outcome.venue.config.clock.start))


def _keep(folder: Path, under: Path, result: Result) -> Path:
    try:
        under.mkdir(parents=True, exist_ok=True)
        prefix = f"{time.strftime('%Y%m%d-%H%M%S')}-{result.name}-{result.port}-"
        kept = under / Path(tempfile.mkdtemp(prefix=prefix, dir=under)).name
        kept.chmod(0o755)
        for name in _KEPT:
            if (folder / name).is_file():
                shutil.copy(folder / name, kept)
    except OSError as error:
        raise InputError(f"--keep {under}: {error.strerror}") from None
    return kept
