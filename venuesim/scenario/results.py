"""What became of each file that was played, for people and as JUnit XML."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

from venuesim.config.files import create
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


def write_junit(path: Path, results: list[Result]) -> None:
    tags = {"failed": "failure", "invalid": "error", "played": "skipped", "updated": "skipped"}
    counts = Counter(tags.get(result.status) for result in results)
    suite = ElementTree.Element(
        "testsuite",
        name="venuesim",
        tests=str(len(results)),
        failures=str(counts["failure"]),
        errors=str(counts["error"]),
        skipped=str(counts["skipped"]),
    )
    for result in results:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname=_legal(result.path.parent.name) or "scenarios",
            name=_legal(result.path.name),
            time=f"{result.seconds:.3f}",
        )
        if result.status in tags:
            text = _legal(result.problem)
            message = " ".join(text.split()) or result.status
            ElementTree.SubElement(case, tags[result.status], message=message).text = text
    with create(path) as file:
        ElementTree.ElementTree(suite).write(file, "utf-8", xml_declaration=True)


def _legal(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
