"""Holds a scenario's expectations against what happened."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile

from venuesim.core.control import STAFF
from venuesim.core.venue import Venue
from venuesim.engine.instruments import BUY, SELL, Market
from venuesim.engine.units import InputError, format_price, parse_price
from venuesim.protocols.codec.text import Fields, brief, look_up, quoted, spell
from venuesim.scenario import steps
from venuesim.scenario.events import standardize
from venuesim.scenario.parser import comment_on
from venuesim.scenario.transcript import as_text
from venuesim.views.state import Json, displayed_levels, luld_view, price_or_none, risk_view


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

    def __init__(
        self, scenario: steps.Scenario, venue: Callable[[], Venue], updating: bool
    ) -> None:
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
        wanted = next(
            (a for a in queue if a.name == step.name and has_fields(a.fields, fields)), None
        )
        if wanted is None:
            # An old acknowledgement that went unmentioned is unlikely to be the one meant.
            likely = [each for each in queue if each.matters or each.after == self.last_action]
            wanted = next((each for each in [*likely, *queue] if each.name == step.name), None)
            nearest = next(
                (each for each in queue if each.matters or each is wanted),
                likely[-1] if likely else None,
            )
            self._differs(step, _spell_arrival(step.port, nearest, fields), None)
            if wanted is None:
                return
            current = {field: wanted.fields.get(field, "") for field in fields}
            self._replaced[step.line] = f"{step.port} < {spell(step.name, current)}"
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

    def has_event(self, step: steps.EventSeen) -> bool:
        """Whether one like it has come since the last action."""
        fields = standardize(step.type, step.fields, self._venue())
        recent = takewhile(lambda entry: entry[0] == self.last_action, reversed(self.events))
        return any(view["type"] == step.type and _shows(view, fields) for _, view in recent)

    def event(self, step: steps.EventSeen) -> None:
        fields = standardize(step.type, step.fields, self._venue())
        same_type = [
            view
            for after, view in self.events
            if view["type"] == step.type and (not step.absent or after == self.last_action)
        ]
        found = next((view for view in same_type if _shows(view, fields)), None)
        if step.absent:
            if found is not None:
                self._differs(step, _spell_whole(found), None)
            return
        if found is None:
            if not same_type:
                others = [view for _, view in self.events]
                hint = (
                    f"; the nearest is {_spell_whole(_nearest(others, fields))}" if others else ""
                )
                self._differs(step, f"no such event{hint}", None)
                return
            found = _nearest(same_type, fields)
            self._differs(step, _spell_whole(found), _spell_event(found, fields))
        while self.events.popleft()[1] is not found:
            pass

    def book(self, step: steps.BookShows) -> None:
        book = self._venue().engine.listings.book(step.instrument)
        sides = {"bid": displayed_levels(book, BUY), "ask": displayed_levels(book, SELL)}
        if sides != {"bid": step.bids, "ask": step.asks}:
            words = [
                " ".join([name, *(f"{size}@{format_price(price)}" for price, size in levels)])
                for name, levels in sides.items()
                if levels
            ]
            actual = f"book {step.instrument} {' '.join(words) or 'empty'}"
            self._differs(step, actual, actual)

    def prices(self, step: steps.PricesAre) -> None:
        book = self._venue().engine.listings.book(step.instrument)
        view: Json = {"bid": price_or_none(book.bid), "ask": price_or_none(book.ask)}
        if step.keyword == "bands":
            if book.instrument.market is not Market.EQUITIES:
                raise InputError(f"{step.instrument} is not a stock, and only stocks have bands")
            view = luld_view(book)
        elif book.legs:
            raise InputError("a strategy has no NBBO; expect its legs', or its book")
        if not _shows(view, {name: _price_field(name, text) for name, text in step.fields.items()}):
            start = f"{step.keyword} {step.instrument}"
            whole = {name: as_text(value) for name, value in view.items()}
            named = {name: whole[name] for name in step.fields}
            self._differs(step, spell(start, whole), spell(start, named))

    def counter(self, step: steps.CounterReads) -> None:
        counters = risk_view(self._venue(), STAFF)["counters"]
        for field in step.fields if counters else ():
            look_up("counter field", field, counters[0])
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
            if number not in self._replaced:
                lines.append(line)
            elif kept := ((self._replaced[number] or "") + comment_on(line)).lstrip():
                lines.append(kept)
            lines += self._added[number]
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


def has_fields(actual: Fields, expected: Fields) -> bool:
    """Free text need only contain the words; every other field must be equal."""
    return all(
        value in actual.get(field, "")
        if field in ("why", "text") and value
        else actual.get(field, "") == value
        for field, value in expected.items()
    )


def _shows(view: Json, fields: Fields) -> bool:
    actual = {key: as_text(view.get(key)).lower() for key in fields}
    return has_fields(actual, {field: value.lower() for field, value in fields.items()})


def _nearest(views: list[Json], fields: Fields) -> Json:
    """The latest of those that have the most fields right."""
    return max(
        reversed(views), key=lambda view: sum(_shows(view, dict([each])) for each in fields.items())
    )


def _price_field(name: str, text: str) -> str:
    if name == "state":
        look_up("state", text.lower(), dict.fromkeys(("normal", "limit", "straddle")))
        return text
    return text if text.lower() == "none" else format_price(parse_price(text))


def _spell_whole(view: Json) -> str:
    return _spell_event(view, {field: "" for field in view if field not in ("id", "type")})


def _spell_arrival(port: str, arrival: Arrival | None, named: Fields) -> str:
    if arrival is None:
        return f"{port} < nothing"
    shown = brief(arrival.fields) | {f: arrival.fields[f] for f in named if f in arrival.fields}
    return f"{port} < {spell(arrival.name, shown)}"


def _spell_event(view: Json, named: Fields) -> str:
    return "event " + spell(view["type"], {field: as_text(view.get(field)) for field in named})
