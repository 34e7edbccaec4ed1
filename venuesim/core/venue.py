"""The venue: a pure function from inputs and their times to bytes for each port, and events.

The server, the scenario runner, crash recovery and the pytest fixture all drive this one object.
"""

from __future__ import annotations

import traceback
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

from venuesim.conduct.monitor import Monitor
from venuesim.config.schema import LAST_YEAR
from venuesim.core.assembly import build_engine, build_hooks
from venuesim.core.control import parse_command
from venuesim.core.event_log import EventLog
from venuesim.core.faults import Faults
from venuesim.core.inputs import (
    Beat,
    Control,
    Disconnect,
    Garbled,
    Input,
    Login,
    LoginRefused,
    Lost,
    NewSession,
    Received,
    Rerequest,
    Restart,
    Shutdown,
)
from venuesim.core.overnight import Carry, config_of_day, hand_on, restore
from venuesim.core.ports import Ports
from venuesim.engine.commands import Command, NextDay, SetClock
from venuesim.engine.hooks import Hook
from venuesim.engine.notices import Alert, Connected, Disconnected, NewDay
from venuesim.engine.reasons import Why
from venuesim.engine.units import InputError, format_time, midnight
from venuesim.flow.history import History
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.exchange import observations
from venuesim.protocols.exchange.activity import ActivityLog
from venuesim.protocols.exchange.gateway import Gateway, Publisher
from venuesim.protocols.exchange.session import (
    DAY_ENDED,
    SHUT_DOWN,
    Delivery,
    Session,
    SessionContext,
)
from venuesim.protocols.exchange.stream import StreamStore

if TYPE_CHECKING:
    from venuesim.config.reading import Setup


class Venue:
    def __init__(
        self,
        setup: Setup,
        store: StreamStore | None = None,
        observers: Sequence[Hook] = (),
        feeds: Collection[str] = (),
        carry: Carry | None = None,
    ) -> None:
        """`observers` are hooks that run ahead of the rules; `feeds` are built even if unread.

        It lasts one day: the venue file's first, or the one that `carry` begins.
        """
        self.setup = setup
        self.carry = carry
        self.config = config = config_of_day(setup.config, carry)
        self.engine = build_engine(config, carry)
        self.log = EventLog(carry.last_event if carry else 0)
        self._context = SessionContext(store or StreamStore())
        self._publisher = Publisher(self.engine, ActivityLog(self.engine, self._context.store))
        self.readers = self._publisher.readers
        self.readers.append(self.log)
        self.ports = Ports(config, self._publisher, self._context, set(feeds))
        self.monitor = Monitor(config, self.ports.gateways, self._context)
        self._context.observe = self.monitor.observe
        self.log.listeners.append(self.monitor.on_notice)
        self.faults = Faults(self.ports, self.monitor)
        # The ports that are logged in, in the order they did.
        self.online: dict[str, Gateway[Any]] = {}
        # Once the day has ended, those that were logged in at the time.
        self.left_online: list[str] | None = None
        # What the last input kept for ports that were offline.
        self.kept: list[tuple[str, int, bytes]] = []
        # A history lasts for its own day only.
        self.history = None if carry else _history(setup, self.engine.now)
        first = [*observers, self.faults, *([self.history] if self.history else [])]
        self.engine.start(build_hooks(config, self.engine, first, setup.load_hooks(), carry))
        if self.history is not None:
            self.history.begin()
        if carry is not None:
            self._context.wall = midnight(carry.date) + self.engine.now
            self.engine.floor.notify(NewDay(carry.date))
            restore(carry, self.engine, self.ports.gateways)
            for port in carry.online:
                self.monitor.port(port).here_yesterday = True
        self._publisher.publish()
        self._context.kept = []

    def tomorrow(self) -> Venue:
        """The venue that follows this one, whose day has ended."""
        carry = hand_on(self.engine, self.ports.gateways, self.carry, self.log.last_id)
        carry.online = self.left_online or []
        venue = Venue(self.setup, self._context.store.fresh(), (), self.ports.feeds, carry)
        venue.log.follow(self.log)
        return venue

    def apply(self, input: Input, now: int, wall: int) -> list[Delivery]:
        """`now` is venue time and `wall` real time. A refused command raises InputError."""
        self._context.wall = wall
        self._advance(now)
        if isinstance(input, Received):
            self._receive(self.ports.gateways[input.port], input.frames)
        elif isinstance(input, Control):
            self._control(parse_command(input.command))
        else:
            self._on_connections(input)
        self._publisher.publish()
        self._notice_hang_ups()
        if self.engine.floor.events:
            # Findings on what was just published.
            self._publisher.publish()
        deliveries = [outbox.take() for outbox in self._context.waiting]
        self._context.waiting = []
        self.kept = self._context.kept
        self._context.kept = []
        return deliveries

    def timers_fired(self) -> int:
        """An input that only marks time has had an effect if it changed this, or sent anything."""
        return self.engine.timers.fired + self.monitor.time.timers.fired

    def _receive(self, gateway: Gateway[Any], frames: list[bytes]) -> None:
        """The whole path. Each message runs to its end before the next is looked at."""
        session = gateway.session
        session.last_heard = self._context.wall
        try:
            for frame in frames:
                if not session.online:
                    return
                if len(frame) > 1:  # no bare heartbeat
                    session.hear(frame)
                message = session.receive(frame)  # sequence and session rules
                if message is None:
                    message = session.held()
                while message is not None:
                    gateway.handle(message)  # a command: before-hooks, then matching
                    self._publisher.publish()  # after-hooks, then events to ports and feeds
                    message = session.held()
        except Exception as error:
            self._hang_up_for(error, session)

    def _hang_up_for(self, error: Exception, session: Session[Any]) -> None:
        if isinstance(error, OSError | MemoryError):
            # The machine's fault, which a recovery would not repeat. The venue must stop.
            raise error
        if isinstance(error, ProtocolError):
            self.monitor.observe(observations.MalformedMessage(session.outbox.port, str(error)))
            session.hang_up(f"protocol error: {error}")
        else:
            # Our own fault. It costs this client its connection, and the others nothing.
            self._alert(Why("internal error", "{}", traceback.format_exc()))
            session.hang_up("internal error")

    def _advance(self, now: int) -> None:
        engine = self.engine
        while engine.timers.next_due <= now:
            engine.fire_next_timer()
            self._publisher.publish()
        engine.floor.now = max(engine.floor.now, now)

    def _control(self, command: Command) -> None:
        if isinstance(command, NextDay):
            self._end_day()
        elif not isinstance(command, SetClock):
            self.engine.execute(command)
        elif command.time < self.engine.now:
            raise InputError(f"the clock never goes back; it is {format_time(self.engine.now)}")
        else:
            self._advance(int(command.time))

    def _end_day(self) -> None:
        if self.engine.day.next_date.year > LAST_YEAR:
            raise InputError(f"the venue's calendar ends with {LAST_YEAR}")
        self.engine.day.end()
        self._publisher.publish()
        self.left_online = list(self.online)
        self._end_sessions(DAY_ENDED)

    def _end_sessions(self, reason: str) -> None:
        for gateway in self.online.values():
            gateway.session.end(reason)
            gateway.session.hang_up(reason)

    def _on_connections(self, input: Input) -> None:
        """A Tick asks for nothing more: the clock has already moved."""
        if isinstance(input, Login):
            self._login(self.ports.gateways[input.port], input.frame)
        elif isinstance(input, LoginRefused):
            self._refuse_login(input.port, input.reason)
        elif isinstance(input, Disconnect):
            if input.port in self.online:
                self.online[input.port].session.hang_up(input.reason)
        elif isinstance(input, Beat):
            for gateway in self.online.values():
                session = gateway.session
                session.last_heard = min(session.last_heard + input.deaf_for, self._context.wall)
                session.tick()
            self.monitor.beat(input.deaf_for)
        elif isinstance(input, Shutdown):
            self._end_sessions(SHUT_DOWN)
        elif isinstance(input, NewSession):
            self.ports.session_name = input.name
            for gateway in self.ports.gateways.values():
                gateway.session.renew(input.name)
        elif isinstance(input, Restart):
            self.monitor.forget_limits()
            for gateway in self.online.values():
                gateway.session.hang_up("lost when the server stopped")
            for port in self.ports.gateways:
                self.faults.clear(port)
        elif isinstance(input, Lost):
            self.monitor.observe(
                observations.RepliesLost(input.port, input.sequence, input.datagram)
            )
        elif isinstance(input, Rerequest):
            self.monitor.observe(observations.GapNoticed(input.port, input.sequence))
        elif isinstance(input, Garbled):
            self.ports.gateways[input.port].session.frame = b""
            self.monitor.observe(observations.MalformedMessage(input.port, input.problem))

    def _login(self, gateway: Gateway[Any], frame: bytes) -> None:
        session, port = gateway.session, gateway.port
        session.last_heard = self._context.wall
        try:
            gateway.before_login()
            session.login(frame)
        except Exception as error:
            self._hang_up_for(error, session)
        if session.online:
            self.online[port.name] = gateway
            self.engine.floor.notify(Connected(port.firm, port.name, session.resumption))
            gateway.on_login()
        else:
            self._refuse_login(port.name, session.outbox.closing)

    def _refuse_login(self, port: str, reason: str) -> None:
        self._alert(Why("login refused", "{}: {}", port, reason))
        self.monitor.observe(observations.LoginFailed(port))

    def _notice_hang_ups(self) -> None:
        # The list grows as cancels on disconnect reach other ports.
        for outbox in self._context.waiting:
            if outbox.closing and outbox.port in self.online:
                gateway = self.online.pop(outbox.port)
                gateway.on_disconnect()
                port = gateway.port
                self.engine.floor.notify(Disconnected(port.firm, port.name, outbox.closing))
                self._publisher.publish()

    def _alert(self, why: Why) -> None:
        self.engine.floor.notify(Alert(why, staff_only=True))


def _history(setup: Setup, start: int) -> History | None:
    settings, source = setup.config.history, setup.open_history()
    if settings is None or source is None:
        return None
    history = History(source.events, settings.symbols, source.is_partial, setup.progress)
    history.read_to_start(start)
    return history
