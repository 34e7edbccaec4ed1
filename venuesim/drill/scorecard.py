"""The verdicts of a run of drills: for a terminal, as JSON, as JUnit and as a page."""

from __future__ import annotations

import textwrap
from collections import Counter
from typing import Literal

import msgspec

from venuesim.engine.units import SECOND
from venuesim.scenario.junit import Case
from venuesim.scenario.transcript import printable
from venuesim.views.state import Json

DISCLAIMER = "This is not Nasdaq's certification, and venuesim is not affiliated with Nasdaq."

Status = Literal["passed", "failed", "not exercised"]

_MOST_EVENTS = 200


class Finding(msgspec.Struct):
    name: str
    severity: str
    time: str
    port: str
    what: str
    harm: str
    remedy: str
    messages: list[str]
    excused: bool
    fails: bool

    @classmethod
    def from_event(cls, view: Json, excused: bool, fails: bool) -> Finding:
        what = view["why"].removeprefix(f"{view['name']}: ")
        same = {name: view[name] for name in cls.__struct_fields__ if name in view}
        return cls(what=what, excused=excused, fails=fails, **same)

    def lines(self) -> list[str]:
        label = f"{self.severity}{', excused' if self.excused else ''}"
        return [
            *_wrapped(f"{label}: {self.name} on {self.port} at {self.time}: {self.what}", ""),
            *(f"    | {printable(message)}" for message in self.messages),
            *_wrapped(f"Why it matters: {self.harm}", "    "),
            *_wrapped(f"What to do: {self.remedy}", "    "),
        ]


class Moment(msgspec.Struct):
    seconds: float
    # `step`, `event`, `fault` or `note`.
    kind: str
    text: str


class Result(msgspec.Struct):
    name: str
    port: str
    description: str
    status: Status = "not exercised"
    reason: str = ""
    seconds: float = 0
    positions: str = "not checked: the drill did not run"
    findings: list[Finding] = []
    timeline: list[Moment] = []
    events_left_out: int = 0
    # The folder with its journal and the client's output, unless it passed.
    kept: str | None = None

    def set_timeline(self, entries: list[tuple[int, str, str]], start: int) -> None:
        events = 0
        for time, kind, text in entries:
            events += kind == "event"
            if kind != "event" or events <= _MOST_EVENTS:
                self.timeline.append(Moment(round((time - start) / SECOND, 3), kind, text))
        self.events_left_out = max(events - _MOST_EVENTS, 0)

    def details(self) -> list[str]:
        lines = [printable(line) for line in self.reason.splitlines()]
        lines += [line for finding in self.findings for line in finding.lines()]
        return lines + ([f"Its journal and the client's output: {self.kept}"] if self.kept else [])

    def junit_case(self) -> Case:
        tag = {"failed": "failure", "not exercised": "skipped"}.get(self.status)
        text = "\n".join(self.details())
        return Case(f"drill.{self.port}", self.name, self.seconds, tag, self.status, text)


def summary(results: list[Result]) -> list[str]:
    statuses = Counter(result.status for result in results)
    notes = sum(each.severity == "note" for result in results for each in result.findings)
    counts = [f"{statuses[status]} {status}" for status in ("passed", "failed")]
    counts += [f"{statuses['not exercised']} not exercised"] if statuses["not exercised"] else []
    counts += [f"{notes} note{'s' if notes > 1 else ''}"] if notes else []
    positions = Counter(result.positions for result in results)
    checked = "; ".join(f"{words} ({count})" for words, count in positions.items())
    return [", ".join(counts), f"Positions: {checked}." if checked else "", DISCLAIMER]


def as_json(results: list[Result], passed: bool) -> bytes:
    card = {"passed": passed, "disclaimer": DISCLAIMER, "drills": results}
    return msgspec.json.format(msgspec.json.encode(card)) + b"\n"


def as_page(results: list[Result], passed: bool) -> bytes:
    # Imported here, since the templating library is slow to load.
    from venuesim.analysis.pages import template

    page = template("venuesim.drill", "scorecard.html")
    return page.render(results=results, passed=passed, summary=summary(results)).encode()


def _wrapped(text: str, indent: str) -> list[str]:
    return textwrap.wrap(printable(text), 98, initial_indent=indent, subsequent_indent="    ")
