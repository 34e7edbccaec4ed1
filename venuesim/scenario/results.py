"""What became of each file that was played, and the file as `--update` leaves it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from venuesim.config.files import create
from venuesim.scenario.junit import Case
from venuesim.scenario.runner import Outcome

# A file that expects nothing is `played`, and is no passed check.
Status = Literal["passed", "played", "updated", "failed", "invalid"]


@dataclass
class Result:
    path: Path
    status: Status
    problem: str = ""
    seconds: float = 0


def judge(outcome: Outcome) -> Result:
    scenario = outcome.scenario
    if outcome.failure:
        return Result(scenario.path, "failed", outcome.failure)
    return Result(scenario.path, "passed" if scenario.expects_something else "played")


def update_file(outcome: Outcome) -> Result:
    """Save the expectations that an updating run rewrote, if it rewrote any."""
    path = outcome.scenario.path
    if outcome.failure or outcome.updated == outcome.scenario.lines:
        return judge(outcome)
    # Without its zeros, UTF-16 ends its lines as any other text does.
    old = path.read_bytes().replace(b"\0", b"")
    newline = next((each for each in ("\r\n", "\r") if each.encode() in old), "\n")
    with create(path) as file:
        file.write(newline.join([*outcome.updated, ""]).encode())
    return Result(path, "updated")


def junit_case(result: Result) -> Case:
    tags = {"failed": "failure", "invalid": "error", "played": "skipped", "updated": "skipped"}
    group, problem = result.path.parent.name or "scenarios", result.problem
    return Case(
        group, result.path.name, result.seconds, tags.get(result.status), result.status, problem
    )
