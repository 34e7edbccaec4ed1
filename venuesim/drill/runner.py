"""The scenario runner, with ports that belong to an outside client and lines that wait for it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from venuesim.conduct.heartbeats import MissingHeartbeats
from venuesim.conduct.outside import ProcessDied, WrongPosition
from venuesim.conduct.rule import Rule, Watched
from venuesim.conduct.skipped import SkippedMessages
from venuesim.conduct.stale_session import StaleSession
from venuesim.core.inputs import AnyInput
from venuesim.drill.client import Client
from venuesim.drill.outside import OUTSIDE, Outside
from venuesim.drill.stage import LiveStage
from venuesim.engine.units import SECOND, InputError, format_duration
from venuesim.flow.counterparty import tradable
from venuesim.protocols.codec.text import TextForm, spell
from venuesim.protocols.exchange.session import Delivery
from venuesim.protocols.soup.snapshot import SnapshotGateway
from venuesim.scenario import steps
from venuesim.scenario.checker import Mismatch, has_fields
from venuesim.scenario.runner import Runner
from venuesim.views.events import event_view
from venuesim.views.state import Json

# A client may have a virtual machine to start, on a busy one.
_TO_START = 60 * SECOND
_MOST_DIFFERENCES = 5
_MISSING = {
    "login": "did not log in",
    "interest": "had nothing resting that could trade",
    "order": "sent no new order or quote",
    "heartbeat": "sent nothing",
    "fill": "was shown no trade",
    "join": "did not take a snapshot and log in to its feed",
}


class NotExercised(Exception):
    pass


class ClientDied(Exception):
    pass


@dataclass
class Record:
    """What a drill saw, beyond whether its expectations held."""

    findings: list[Json] = field(default_factory=list)
    # The names of findings that the file itself expects.
    expected: set[str] = field(default_factory=set)
    # Why the drill could not happen, if it could not.
    unexercised: str = ""
    died: bool = False
    positions: str = "not checked: the drill did not reach its end"
    # Each step and notable event, with its venue time and its kind.
    timeline: list[tuple[int, str, str]] = field(default_factory=list)


class DrillRunner(Runner):
    def __init__(
        self,
        scenario: steps.Scenario,
        stage: LiveStage,
        client: Client,
        outside: Outside,
        wait: int,
    ) -> None:
        """`wait` is how long an `await` lasts unless it says otherwise."""
        super().__init__(scenario, stage=stage)
        self.record = Record()
        self._live = stage
        self._client = client
        self._outside = outside
        self._wait = wait
        self._days_started = 0
        stage.tap, stage.attend = self._tap, self._attend

    async def _play_all(self) -> None:
        try:
            self._client.start(self._live.host, self._live.ready_file)
            try:
                await super()._play_all()
            except NotExercised as reason:
                self.record.unexercised = str(reason)
            await self._await_reaction()
            await self._check_positions()
        except ClientDied:
            self.record.died, code = True, self._client.exit_code()
            self._find(ProcessDied, self._client.last_lines(), "it ended with exit code {}", code)
        finally:
            await self._client.stop()

    def _prepare(self, script: list[steps.Step]) -> list[steps.Connect]:
        outside = [OUTSIDE, *self._outside.ports]
        connects = super()._prepare([s for s in script if getattr(s, "port", "") not in outside])
        self._outside.scripted = set(self._clients)
        return connects

    async def _play(self, step: steps.Step) -> None:
        self.record.timeline.append((self._venue.engine.now, "step", step.text))
        step = self._outside.resolve(step, self._venue)
        if isinstance(step, steps.Action):
            self._outside.requests.clear()
            if getattr(step, "port", "") in self._outside.ports:
                raise InputError("the client owns that port; to wait for it, end with `within 5s`")
        if isinstance(step, steps.Await):
            self._require_no_refusal()
            await self._await(step)
        elif isinstance(step, steps.Requested):
            self._require_no_refusal()
            await self._expect_request(step)
        elif isinstance(step, steps.EventSeen):
            if step.wait:
                await self._live.until(lambda: self._checker.has_event(step), step.wait)
            await super()._play(replace(step, wait=0))
            if step.type == "finding" and not step.absent:
                self.record.expected.add(step.fields.get("name", "").lower())
        else:
            await super()._play(step)

    def _require_no_refusal(self) -> None:
        if self._refusal is not None:
            step, reason = self._refusal
            raise NotExercised(f"line {step.line}, `{step.text}`, was refused: {reason}")

    def _text_form(self, port: str) -> TextForm[Any]:
        return self._venue.monitor.port(port).text_form

    def _is_connected(self, port: str) -> bool:
        return port in self._venue.online

    # Waiting

    @property
    def _port(self) -> Watched:
        return self._venue.monitor.port(self._outside.subject)

    async def _await(self, step: steps.Await) -> None:
        condition, limit = step.condition, step.wait or self._wait
        if condition == "reaction":
            await self._await_reaction(step.wait)
            return
        if condition in ("login", "interest", "join") and not self._port.logins:
            patience = step.wait or max(_TO_START, limit) if self._client.command else None
            if not await self._live.until(
                lambda: self._port.logins > 0 or self._is_stuck(), patience
            ):
                raise NotExercised(f"{self._port.name} did not log in")
        if not await self._live.until(self._test_of(condition), limit):
            missing = _MISSING[condition] if isinstance(condition, str) else "did not get that far"
            raise NotExercised(
                f"{self._port.name} {missing} within {format_duration(limit)}, "
                f"at line {step.line}, `{step.text}`"
            )
        if condition == "interest":
            self._outside.order = tradable(self._port.traders)[0]
        elif condition == "join":
            self._check_join()

    def _join(self) -> tuple[int, int]:
        """Where the last snapshot said to join its feed, and where the client did; 0 if not yet."""
        gateway = self._venue.ports.gateways[self._port.name]
        if not isinstance(gateway, SnapshotGateway):
            raise InputError(f"await join is for a snapshot port, and {self._port.name} is not one")
        return gateway.joins_at, self._outside.joined.get(self._port.protocol.snapshot_of, 0)

    def _check_join(self) -> None:
        told, joined = self._join()
        if joined > told:
            template = "joined the feed at message {}, though its snapshot said to go on from {}"
            self._find(SkippedMessages, [], template, joined, told)

    def _is_stuck(self) -> bool:
        return any(view["name"] == StaleSession.name for view in self.record.findings)

    def _test_of(self, condition: str | steps.EventSeen) -> Callable[[], bool]:
        port, checker, heard = self._port, self._checker, self._port.session.last_heard
        if isinstance(condition, steps.EventSeen):
            return lambda: checker.has_event(condition)
        orders = [
            steps.EventSeen(kind, {"port": port.name}, False)
            for kind in ("accepted", "replaced", "quoted")
        ]
        silent = steps.EventSeen(
            "finding", {"port": port.name, "name": MissingHeartbeats.name}, False
        )
        tests: dict[str, Callable[[], bool]] = {
            "login": lambda: port.session.online,
            "interest": lambda: port.session.online and bool(tradable(port.traders)),
            "order": lambda: any(map(checker.has_event, orders)),
            "fill": lambda: bool(self._outside.trades),
            "join": lambda: all(self._join()),
            "heartbeat": lambda: port.session.last_heard != heard or checker.has_event(silent),
        }
        return tests[condition]

    async def _await_reaction(self, limit: int = 0) -> None:
        """Until the client has done all that the rules of conduct wait for, or its time is up."""
        monitor, limits = self._venue.monitor, self._venue.config.conduct
        # A busy market could give it one thing to do after another.
        longest = limit or 3 * max(getattr(limits, name) for name in limits.__struct_fields__)
        await self._live.until(
            lambda: not any(map(monitor.is_waiting_on, self._outside.in_use)), longest
        )

    async def _expect_request(self, step: steps.Requested) -> None:
        if step.port not in self._outside.ports:
            raise InputError(f"{step.port} is not the client's port; name it with --port")
        fields = step.fields
        if step.name != "anything" or fields:
            fields = self._text_form(step.port).standardize(step.name, fields, request=True)
        requests = self._outside.requests[step.port]
        found: list[str] = []

        def arrived() -> bool:
            while requests and not found:
                name, given = requests.popleft()
                if step.name in ("anything", name) and has_fields(given, fields):
                    found.append(f"{step.port} > {spell(name, given)}")
            return bool(found)

        if await self._live.until(arrived, step.wait) == step.absent:
            raise Mismatch(step.line, step.text, found[0] if found else "it sent no such message")

    # Watching

    def _tap(self, input: AnyInput, now: int, wall: int, deliveries: list[Delivery]) -> None:
        self._outside.follow(self._venue, input, deliveries, self._checker)

    def _attend(self) -> None:
        self._live.keep_alive(self._clients.values())
        self._take_in(opening=False)
        carry, code = self._venue.carry, self._client.exit_code()
        if code == 0 and carry is not None and carry.days > self._days_started:
            # To leave at the end of the day is as good as to stay. A scheduler would start it
            # again.
            self._days_started = carry.days
            self._client.start(self._live.host, self._live.ready_file)
        elif code is not None:
            raise ClientDied

    def _see(self, time: int, view: Json) -> None:
        super()._see(time, view)
        if view["type"] == "finding" and view["port"] not in self._outside.scripted:
            self.record.findings.append(view)
        if entry := self._outside.timeline_entry(view):
            self.record.timeline.append((time, *entry))

    def _find(self, rule: type[Rule], messages: list[str], template: str, *figures: object) -> None:
        finding = rule(self._port).finding(messages, template, *figures)
        finding.time = self._venue.engine.now
        self._see(finding.time, event_view(finding))

    # Positions

    async def _check_positions(self) -> None:
        path, limits, ledger = (
            self._client.positions,
            self._venue.config.conduct,
            self._outside.ledger,
        )
        catalog = self._venue.engine.listings.catalog
        await self._live.until(self._live.is_drained, self._wait)
        # A client that is about to count a replay twice is right until it does.
        await self._live.until(lambda: False, limits.grace // 2)
        ports = [self._venue.ports.gateways[name].port for name in self._outside.in_use]
        trading = [port.name for port in ports if port.traders or port.watched]
        if not trading or not all(port in self._venue.online for port in trading):
            self.record.positions = "not checked: no trading port was connected at the end"
            return
        agreed = path.exists() and await self._live.until(
            lambda: not ledger.differences(path, catalog), limits.answer
        )
        if not agreed:
            # Some clients write it only as they exit.
            await self._client.stop()
            if not path.exists():
                self.record.positions = "not checked: it keeps no VENUESIM_POSITIONS file"
                return
        differences = [] if agreed else ledger.differences(path, catalog)
        self.record.positions = "wrong" if differences else "right"
        for each in differences[:_MOST_DIFFERENCES]:
            self._find(WrongPosition, each.fills, "{}", each.summary)
