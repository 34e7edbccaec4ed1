"""Plays a scenario: real clients and real bytes, on a manual clock unless it is a drill."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from venuesim.clients.port_client import PortClient
from venuesim.config.amendments import Amendment
from venuesim.config.reading import Setup, load
from venuesim.core.control import STAFF, Caller
from venuesim.core.pcap import Capture
from venuesim.core.venue import Venue
from venuesim.engine.units import InputError
from venuesim.journal.format import Entry
from venuesim.journal.recording import Recording
from venuesim.protocols.codec.text import TextForm, look_up
from venuesim.scenario import steps
from venuesim.scenario.checker import Arrival, Checker, Mismatch
from venuesim.scenario.stage import ManualStage, Stage
from venuesim.scenario.transcript import Transcript
from venuesim.scenario.verbs import USAGE, compose
from venuesim.views.events import event_views
from venuesim.views.state import Json


@dataclass
class Outcome:
    scenario: steps.Scenario
    venue: Venue
    transcript: list[str]
    entries: list[Entry]
    mismatch: Mismatch | None = None
    # The file with its expectations rewritten, if that was asked for.
    updated: list[str] = field(default_factory=list)

    @property
    def recording(self) -> Recording:
        return Recording(self.venue.setup, self.entries)

    @property
    def failure(self) -> str | None:
        if self.mismatch is None:
            return None
        place = f"{self.scenario.path}:{self.mismatch.line}"
        return f"{place}\n  expected: {self.mismatch.expected}\n  actual:   {self.mismatch.actual}"


def scenario_setup(
    scenario: steps.Scenario, venue: Path | None = None, amendments: Sequence[Amendment] = ()
) -> Setup:
    """`venue` is for a file that names none, and `amendments` follow the file's own."""
    setup = load(scenario.venue or venue, [*scenario.amendments, *amendments])
    hooks_here = any(each.key.lower() == "hook" for each in scenario.amendments)
    return replace(setup, folder=scenario.path.parent) if hooks_here else setup


class Runner:
    def __init__(
        self,
        scenario: steps.Scenario,
        *,
        tcp: bool = False,
        updating: bool = False,
        verbose: bool = False,
        capture: Capture | None = None,
        feeds: Collection[str] = (),
        stage: Stage | None = None,
    ) -> None:
        """Raises InputError, here or in `run`, for a file that cannot be played."""
        self._scenario = scenario
        self._stage = stage or ManualStage(
            scenario_setup(scenario), self._warn, tcp, capture, feeds
        )
        # A scenario's clients misbehave on purpose, so findings on them would be noise.
        self._transcript = Transcript(verbose, unshown=("finding",))
        self._checker = Checker(scenario, lambda: self._venue, updating)
        self._updating = updating
        self._clients: dict[str, PortClient] = {}
        self._last_event = 0
        self._refusal: tuple[steps.Step, str] | None = None

    @property
    def _venue(self) -> Venue:
        return self._stage.acceptor.venue

    async def run(self) -> Outcome:
        mismatch = None
        await self._stage.open()
        try:
            self._last_event = self._venue.log.last_id
            for note in self._venue.setup.notes:
                self._transcript.say(self._venue.engine.now, note)
            await self._play_all()
            if (history := self._venue.history) is not None and not history.ended:
                self._transcript.say(self._venue.engine.now, f"so far, {history.departure()}")
        except Mismatch as error:
            mismatch = error
        finally:
            await self._stage.close()
        updated = self._checker.updated_lines() if self._updating and not mismatch else []
        lines, entries = self._transcript.lines, self._stage.entries
        return Outcome(self._scenario, self._venue, lines, entries, mismatch, updated)

    async def _play_all(self) -> None:
        for connect in self._prepare(self._scenario.steps):
            await self._connect(connect)
        await self._collect(opening=True)
        for step in self._scenario.steps:
            with self._at(step):
                await self._play(step)
        self._require_no_refusal()
        self._checker.finish()

    def _prepare(self, script: list[steps.Step]) -> list[steps.Connect]:
        """Make a client for each port. Those whose first line is not `connect` begin connected."""
        ports, catalog = self._venue.config.ports(), self._venue.engine.listings.catalog
        at_start, wall = [], self._stage.acceptor.clock.wall
        for step in script:
            name: str | None = getattr(step, "port", None)
            if name is None or name in self._clients:
                continue
            with self._at(step):
                firm, port = look_up("port", name, ports)
            self._clients[name] = PortClient.for_port(firm, port, catalog, wall)
            if not isinstance(step, steps.Connect):
                at_start.append(steps.Connect(name, None))
        return at_start

    async def _play(self, step: steps.Step) -> None:
        if isinstance(step, steps.Refusal):
            self._checker.refusal(step, self._refusal and self._refusal[1])
            self._refusal = None
            return
        self._require_no_refusal()
        if isinstance(step, steps.Action):
            self._checker.last_action = step.line
            await self._act(step)
            await self._collect(opening=isinstance(step, steps.Connect))
        else:
            self._check(step)

    async def _act(self, step: steps.Action) -> None:
        venue, now = self._venue, self._venue.engine.now
        if isinstance(step, steps.At):
            await self._stage.reach(now + step.time if step.relative else step.time)
        elif isinstance(step, steps.Send):
            self._transcript.say(now, f"{step.port:<6} > {step.text.partition('>')[2].strip()}")
            self._send(step)
        else:
            self._transcript.say(now, step.text)
            if isinstance(step, steps.Connect):
                await self._connect(step)
            elif isinstance(step, steps.Disconnect):
                self._disconnect(step)
            elif isinstance(step, steps.Control):
                self._control(step)
            elif isinstance(step, steps.Restart):
                await self._stage.restart()
        if self._venue is not venue:
            for client in self._clients.values():
                client.text_form.catalog = client.verbs.catalog = (
                    self._venue.engine.listings.catalog
                )
        if self._venue is not venue or venue.engine.now != now:
            await self._stage.let_real_time_pass(self._clients.values())

    def _send(self, step: steps.Send) -> None:
        client = self._clients[step.port]
        if client.connection is None or not client.connected:
            raise Mismatch(
                step.line, f"{step.port} to be connected", client.session.ended or "it is not"
            )
        if step.verb == "raw":
            try:
                client.connection.write(bytes.fromhex("".join(step.words)))
            except ValueError:
                raise InputError(f"write it as: {USAGE['raw']}") from None
            return
        if step.verb == "tags":
            client.send(client.text_form.from_tags(step.words))
            return
        look_up("verb", step.verb, dict.fromkeys([*USAGE, *client.text_form.request_names()]))
        client.send(client.build(compose(client.verbs, step.verb, step.words)))

    async def _connect(self, step: steps.Connect) -> None:
        client = self._clients[step.port]
        if client.connected:
            raise InputError(f"{step.port} is already connected")
        if step.sequence is not None:
            client.session.start_from(step.sequence)
        await self._stage.link.connect(
            self._venue.ports.protocols[step.port], client.new_connection()
        )
        await self._stage.link.settle()

    def _disconnect(self, step: steps.Disconnect) -> None:
        client = self._clients[step.port]
        if client.connection is None or not client.connected:
            raise Mismatch(step.line, f"{step.port} to be connected", "it is not")
        if step.logout:
            client.logout()
        else:
            client.connection.transport.close()

    def _control(self, step: steps.Control) -> None:
        caller = Caller(self._venue.engine.firm(step.firm).id if step.firm else None)
        try:
            self._stage.acceptor.control(step.command, caller)
        except InputError as error:
            self._refusal = step, str(error)
            self._transcript.say(self._venue.engine.now, f"refused {error}")

    def _require_no_refusal(self) -> None:
        if self._refusal is not None:
            step, reason = self._refusal
            raise Located(f"{self._scenario.path}:{step.line}: {reason}")

    def _check(self, step: steps.Step) -> None:
        checker = self._checker
        if isinstance(step, steps.Await) or getattr(step, "wait", None):
            raise InputError("this line waits in real time, so play the file with venuesim drill")
        if isinstance(step, steps.Reply):
            checker.reply(step, self._text_form(step.port).standardize(step.name, step.fields))
        elif isinstance(step, steps.Silence):
            checker.silence(step)
        elif isinstance(step, steps.Closed):
            checker.closed(step, self._is_connected(step.port))
        elif isinstance(step, steps.EventSeen):
            checker.event(step)
        elif isinstance(step, steps.BookShows):
            checker.book(step)
        elif isinstance(step, steps.PricesAre):
            checker.prices(step)
        elif isinstance(step, steps.CounterReads):
            checker.counter(step)

    def _text_form(self, port: str) -> TextForm[Any]:
        return self._clients[port].text_form

    def _is_connected(self, port: str) -> bool:
        return self._clients[port].connected

    async def _collect(self, opening: bool) -> None:
        await self._stage.link.settle()
        self._take_in(opening)

    def _take_in(self, opening: bool) -> None:
        checker, now, log = self._checker, self._venue.engine.now, self._venue.log
        for port, client in self._clients.items():
            while client.inbox:
                message = client.inbox.popleft()
                name, fields = client.text_form.show(message)
                client.verbs.notice(name, fields)
                matters = client.text_form.matters(message)
                checker.arrivals[port].append(Arrival(name, fields, matters, checker.last_action))
                self._transcript.message(now, port, "<", name, fields, opening)
        entries, self._last_event = log.for_reader(self._last_event), log.last_id
        times = {id: event.time for id, event in entries}
        for view in event_views(entries, STAFF):
            self._see(times[view["id"]], view)

    def _see(self, time: int, view: Json) -> None:
        after = self._checker.last_action
        self._checker.events.append((after, view))
        self._transcript.event(time, view)
        if view.get("rule") == "internal error":
            raise Mismatch(after, "no internal error", view["why"])

    def _warn(self, peer: str, problem: str) -> None:
        self._transcript.say(self._venue.engine.now, f"{peer}: {problem}")

    @contextmanager
    def _at(self, step: steps.Step) -> Iterator[None]:
        try:
            yield
        except Located:
            raise
        except InputError as error:
            raise Located(f"{self._scenario.path}:{step.line}: {error}") from None


class Located(InputError):
    """An error that already names its line."""
