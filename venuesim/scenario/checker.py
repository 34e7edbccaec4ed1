"""Holds a scenario's expectations against what happened."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass

from venuesim.control import STAFF
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.units import (
    InputError,
    format_price,
    format_time,
    parse_price,
    parse_time,
    suggestion,
)
from venuesim.protocols.lexicon import Fields
from venuesim.scenario import steps
from venuesim.scenario.parser import quoted
from venuesim.scenario.transcript import as_text, brief, spell
from venuesim.venue import Venue
from venuesim.views import Json, displayed_levels, risk_view

_PRICES = ("price", "bid", "ask", "lower", "upper")


class Mismatch(Exception):
    def __init__(self, line: int, expected: str, actual: str) -> None:
        super().__init__(f"expected {expected}")
        self.line = line
        self.expected = expected
        self.actual = actual


@dataclass
class Arrival:
    name: str
    fields: Fields
    matters: bool
    # The line of the action that it followed.
    after: int


class Checker:
    """Raises Mismatch. With `updating` it instead notes how the file would have to change."""

    def __init__(self, scenario: steps.Scenario, venue: Venue, updating: bool) -> None:
        self.arrivals: dict[str, deque[Arrival]] = defaultdict(deque)
        # Each with the line of the action that it followed.
        self.events: deque[tuple[int, Json]] = deque()
        self.last_action = 0
        self._scenario = scenario
        self._venue = venue
        self._updating = updating
        self._replaced: dict[int, str | None] = {}
        self._added: dict[int, list[str]] = defaultdict(list)
        self._last_mention: dict[str, int] = defaultdict(int)

    def reply(self, step: steps.Reply, fields: Fields) -> None:
        queue = self.arrivals[step.port]
        named = [arrival for arrival in queue if arrival.name == step.name]
        wanted = next((each for each in named if _has(each.fields, fields)), None)
        if self._updating and wanted is None and named:
            wanted = named[0]
            current = {field: wanted.fields.get(field, "") for field in fields}
            self._replaced[step.line] = f"{step.port} < {spell(step.name, current)}"
        if wanted is None:
            nearest = next(
                (each for each in queue if each.matters or each.name == step.name),
                queue[-1] if queue else None,
            )
            self._differs(step, _spell_arrival(step.port, nearest, fields), None)
            return
        while (arrival := queue.popleft()) is not wanted:
            self._pass_over(step.port, arrival, step, fields)
        self._last_mention[step.port] = step.line

    def silence(self, step: steps.Silence) -> None:
        queue = self.arrivals[step.port]
        for arrival in queue:
            if arrival.matters or arrival.after == self.last_action:
                self._differs(step, _spell_arrival(step.port, arrival, {}), None)
                return
        queue.clear()

    def closed(self, step: steps.Closed, connected: bool) -> None:
        if connected:
            self._differs(step, f"{step.port} is still connected", None)

    def refusal(self, step: steps.Refusal, reason: str | None) -> None:
        if reason is None:
            self._differs(step, "it was carried out", None)
        elif step.words.lower() not in reason.lower():
            self._differs(step, f"refused {reason}", f"refused {quoted(reason)}")

    def event(self, step: steps.EventSeen) -> None:
        fields = _standardize(step.fields)
        recent = [
            view for after, view in self.events if not step.absent or after == self.last_action
        ]
        same_type = [view for view in recent if view["type"] == step.type]
        _check_fields(fields, same_type)
        found = next((view for view in same_type if _shows(view, fields)), None)
        if step.absent:
            if found is not None:
                self._differs(step, _spell_event(found, fields), None)
        elif found is None:
            actual = _spell_event(same_type[-1], fields) if same_type else None
            self._differs(step, actual or "no such event", actual)
        else:
            while self.events.popleft()[1] is not found:
                pass

    def book(self, step: steps.BookShows) -> None:
        book = self._venue.engine.listings.book(step.instrument)
        sides = {"bid": displayed_levels(book, BUY), "ask": displayed_levels(book, SELL)}
        if sides != {"bid": step.bids, "ask": step.asks}:
            words = [
                " ".join([name, *(f"{size}@{format_price(price)}" for price, size in levels)])
                for name, levels in sides.items()
                if levels
            ]
            actual = f"book {step.instrument} {' '.join(words) or 'empty'}"
            self._differs(step, actual, actual)

    def counter(self, step: steps.CounterReads) -> None:
        counters = risk_view(self._venue, STAFF)["counters"]
        _check_fields(step.fields, counters)
        which = {
            field: value for field, value in step.fields.items() if field not in ("value", "limit")
        }
        found = [each for each in counters if _shows(each, which)]
        if len(found) != 1:
            raise InputError(
                f"{len(found)} counters fit {spell('', which).strip()}; name exactly one"
            )
        if not _shows(found[0], step.fields):
            actual = spell("counter", {field: as_text(found[0][field]) for field in step.fields})
            self._differs(step, actual, actual)

    def finish(self) -> None:
        """On a port that has expectations, nothing that matters may go unmentioned."""
        scenario = self._scenario
        ports = [
            step.port for step in scenario.steps if isinstance(step, steps.Reply | steps.Silence)
        ]
        everything = self._updating and not scenario.expects_something
        for port in self.arrivals if everything else dict.fromkeys(ports):
            for arrival in self.arrivals[port]:
                self._pass_over(port, arrival, None, {})

    def updated_lines(self) -> list[str]:
        lines = list(self._added[0])
        for number, line in enumerate(self._scenario.lines, 1):
            kept = self._replaced.get(number, line)
            lines += [*([] if kept is None else [kept]), *self._added[number]]
        return lines

    def _pass_over(
        self, port: str, arrival: Arrival, step: steps.Reply | None, fields: Fields
    ) -> None:
        if not arrival.matters:
            return
        actual = _spell_arrival(port, arrival, fields)
        if self._updating:
            self._added[max(arrival.after, self._last_mention[port])].append(actual)
        elif step is not None:
            raise Mismatch(step.line, step.text, actual)
        else:
            raise Mismatch(
                arrival.after or 1,
                f"no more executions, rejections, cancels or purges on {port}",
                actual,
            )

    def _differs(self, step: steps.Step, actual: str, replacement: str | None) -> None:
        if not self._updating:
            raise Mismatch(step.line, step.text, actual)
        self._replaced[step.line] = replacement


def _has(actual: Fields, expected: Fields) -> bool:
    """Free text need only contain the words; every other field must be equal."""
    return all(
        value in actual.get(field, "")
        if field in ("why", "text") and value
        else actual.get(field, "") == value
        for field, value in expected.items()
    )


def _shows(view: Json, fields: Fields) -> bool:
    actual = {key: as_text(view.get(key)).lower() for key in fields}
    return _has(actual, {field: value.lower() for field, value in fields.items()})


def _standardize(fields: Fields) -> Fields:
    prices = {
        f: format_price(parse_price(v))
        for f, v in fields.items()
        if f in _PRICES and v.lower() != "none"
    }
    return (
        fields
        | prices
        | ({"time": format_time(parse_time(fields["time"]))} if "time" in fields else {})
    )


def _check_fields(fields: Fields, views: list[Json]) -> None:
    """A mistyped field would make `no event` pass for ever."""
    known = {key for view in views for key in view} | {"rule", "why", "badge", "firm"}
    for field in fields:
        if views and field not in known:
            raise InputError(f"unknown field {field}{suggestion(field, sorted(known))}")


def _spell_arrival(port: str, arrival: Arrival | None, named: Fields) -> str:
    if arrival is None:
        return f"{port} < nothing"
    shown = brief(arrival.fields) | {f: arrival.fields[f] for f in named if f in arrival.fields}
    return f"{port} < {spell(arrival.name, shown)}"


def _spell_event(view: Json, named: Fields) -> str:
    return "event " + spell(view["type"], {field: as_text(view.get(field)) for field in named})
