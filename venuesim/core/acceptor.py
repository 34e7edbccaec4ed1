"""Between connections and the venue: framing, logins, the journal, and the way back out.

Like the venue it does no I/O and reads no clock. Unlike the venue, it sees passwords.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from mypy_extensions import mypyc_attr

from venuesim.config.typed import to_plain
from venuesim.core.connection import MAX_UNSENT, Connection, Writer
from venuesim.core.control import Caller, parse_command
from venuesim.core.faults import DROPPED
from venuesim.core.inputs import (
    AnyInput,
    Beat,
    Control,
    Disconnect,
    Garbled,
    Login,
    LoginRefused,
    Lost,
    Received,
    Rerequest,
    Restart,
    Shutdown,
    Tick,
)
from venuesim.core.pcap import Capture
from venuesim.core.venue import Venue
from venuesim.engine.commands import Command, Fault, NextDay, SetClock
from venuesim.engine.events import Event
from venuesim.engine.units import SECOND, InputError, TimeOfDay
from venuesim.protocols.codec.framer import ProtocolError, Refusal
from venuesim.protocols.exchange.session import SHUT_DOWN, Delivery
from venuesim.protocols.registry import FEEDS, LISTENERS

LOGIN_TIMEOUT: Final = 30 * SECOND
MAX_AWAITING_LOGIN: Final = 1000

# Given each input that had an effect, with its times and what it sends, before any of that leaves.
Recorder = Callable[[AnyInput, int, int, list[Delivery]], None]


class CannotOpen(Exception):
    pass


@mypyc_attr(allow_interpreted_subclasses=True)
class Clock:
    """The time of each input. This one stands still until it is set."""

    def __init__(self, wall: int) -> None:
        self.fixed_wall = wall

    def wall(self) -> int:
        return self.fixed_wall

    def now(self, venue_time: int) -> int:
        """Venue time, given what the venue last made it."""
        return venue_time


class Acceptor:
    def __init__(self, venue: Venue, clock: Clock, warn: Callable[[str, str], None]) -> None:
        """`warn` is told of a peer and of what was wrong with it."""
        self.venue = venue
        self.clock = clock
        self.recorder: Recorder | None = None
        self.capture: Capture | None = None
        # Called after each input, once it is recorded.
        self.followers: list[Callable[[], None]] = []
        # Called once `venue` is the next day's, before it has any input.
        self.day_listeners: list[Callable[[], None]] = []
        self.connections: dict[str, Connection] = {}
        self._warn = warn
        self._passwords = {name: port.password for name, (_, port) in venue.config.ports().items()}
        # Dicts as ordered sets.
        self._awaiting_login: dict[Connection, None] = {}
        self._delaying: dict[Connection, None] = {}

    def connect(
        self, protocol: str, writer: Writer, peer: tuple[str, int], listening: int
    ) -> Connection:
        """`listening` is the TCP port that `peer` connected to."""
        framer = LISTENERS[protocol].FRAMER()
        tap = self.capture.tap(writer, peer[1], listening) if self.capture else None
        connection = Connection(
            protocol, framer, tap or writer, f"{peer[0]}:{peer[1]}", self.clock.wall()
        )
        connection.tap = tap
        self._awaiting_login[connection] = None
        if len(self._awaiting_login) > MAX_AWAITING_LOGIN:
            # The oldest goes, so that idle connections cannot lock a real client out.
            oldest = next(iter(self._awaiting_login))
            self.disconnect(oldest, f"over {MAX_AWAITING_LOGIN} connections have yet to log in")
        return connection

    def receive(self, connection: Connection, data: bytes) -> None:
        if connection.closed:
            return
        if connection.tap is not None:
            connection.tap.inbound(data)
        framer = connection.framer
        frames = framer.split(data)
        while frames and not connection.port and not connection.closed:
            self._login(connection, frames.pop(0))
        if framer.SHOWS_GAPS and (faults := self.venue.faults.connections.get(connection.port)):
            lost = min(faults.lose_requests, len(frames))
            faults.lose_requests -= lost
            del frames[:lost]
        if frames and not connection.closed:
            self._apply(Received(connection.port, frames))
        if (framer.skipped or framer.error) and connection.port and not connection.closed:
            self._apply(Garbled(connection.port, framer.error or framer.skipped[0]))
        while framer.skipped:
            self._warn(connection.port or connection.peer, f"ignored {framer.skipped.pop(0)}")
        if framer.error:
            self.disconnect(connection, f"protocol error: {framer.error}")

    def disconnect(self, connection: Connection, reason: str) -> None:
        if connection.closed:
            return
        if connection.port:
            self._apply(Disconnect(connection.port, reason))
        else:
            self._warn(connection.peer, f"closed before a login: {reason}")
            self._release(connection)
            connection.writer.close()

    def control(self, raw: object, caller: Caller) -> list[tuple[int, Event]]:
        """Run a command in its JSON form, and give the events that it caused. Raises InputError."""
        command = parse_command(raw)
        caller.check(command, self.venue.engine)
        if isinstance(command, Fault) and command.kind == "lose_packets":
            # Checked here, since a journal holds no addresses and must replay without them.
            feed = self.venue.ports.protocols.get(command.port.upper(), "")
            if feed in FEEDS and not self.venue.config.mold.number(feed):
                raise InputError(f"{command.port} is not sent over MoldUDP64; set mold.{feed}")
        # Timers fire first, so that a refused command leaves nothing to record.
        self.tick()
        before = self.venue.log.last_id
        if isinstance(command, SetClock):
            # A step such as +5s counts from where that tick has left the clock.
            command = parse_command(raw, self.venue.engine.now)
        self.carry_out(command)
        return self.venue.log.for_reader(before)

    def carry_out(self, command: Command) -> None:
        """Straight after a tick, and for a caller who may give it."""
        if isinstance(command, SetClock):
            command.time = TimeOfDay(self._within_day(command.time))
        self._command(command)
        self._turn_day_if_due()

    def tick(self, now: int | None = None) -> None:
        """With `now`, the clock is taken that far towards a time that it is to be set to."""
        self._apply(Tick(), now)
        self._write_delayed()
        self._turn_day_if_due()

    def _command(self, command: Command) -> None:
        self._apply(Control(to_plain(command)), self.venue.engine.now)
        self._write_delayed()

    def _within_day(self, time: int) -> int:
        """The clock may hold the very TimeOfDay that it was set to; a journal takes a plain int."""
        end = self.venue.config.clock.next_day_at
        return int(time if end is None or time < end else end)

    def _turn_day_if_due(self) -> None:
        end = self.venue.config.clock.next_day_at
        if self.venue.left_online is None:
            if end is None or self.venue.engine.now < end:
                return
            self._command(NextDay())
        try:
            self.venue = self.venue.tomorrow()
        except InputError as error:
            # No refusal: the day is over, and the venue cannot go on without another.
            raise CannotOpen(f"the next day cannot begin: {error}") from None
        for listener in self.day_listeners:
            listener()
        self._write_delayed()

    def beat(self, deaf_for: int = 0) -> None:
        self._apply(Beat(deaf_for))
        for connection in list(self._awaiting_login):
            connection.opened += deaf_for
            if self.clock.wall() - connection.opened >= LOGIN_TIMEOUT:
                self.disconnect(connection, "no login in time")

    def note_feed(self, input: Lost | Rerequest) -> None:
        """What became of a feed's datagrams, which leave by a way of their own."""
        self._apply(input)

    def restart(self) -> None:
        """The crash may have come between the end of one day and the start of the next."""
        if self.venue.left_online is None:
            self._apply(Restart())
        self._turn_day_if_due()

    def shut_down(self) -> None:
        self.venue.faults.connections.clear()
        self._write_delayed()
        self._apply(Shutdown())
        for connection in list(self._awaiting_login):
            self.disconnect(connection, SHUT_DOWN)

    def _login(self, connection: Connection, frame: bytes) -> None:
        try:
            port = connection.framer.username(frame)
        except ProtocolError as error:
            self.disconnect(connection, str(error))
            return
        if port is None:
            return
        refusal = self._refusal(connection, port)
        if refusal is None:
            del self._awaiting_login[connection]
            connection.port = port
            self.connections[port] = connection
            self._apply(Login(port, frame))
            return
        # An unknown name may be a password typed in the wrong place, so it is not recorded.
        self._apply(LoginRefused(port if port in self._passwords else "?", refusal.value))
        connection.writer.send(connection.framer.refuse(refusal))
        self._release(connection)
        connection.writer.close()

    def _refusal(self, connection: Connection, port: str) -> Refusal | None:
        wanted = self._passwords.get(port)
        matches = connection.framer.was_given((wanted or "").encode()) or wanted is None
        if not matches or self.venue.ports.protocols.get(port) != connection.protocol:
            return Refusal.CREDENTIALS
        faults = self.venue.faults.connections.get(port)
        if faults is not None and faults.refuse_logins:
            faults.refuse_logins -= 1
            return Refusal.UNAVAILABLE
        return Refusal.BUSY if port in self.connections else None

    def _apply(self, input: AnyInput, now: int | None = None) -> None:
        venue, wall = self.venue, self.clock.wall()
        now = self._within_day(self.clock.now(venue.engine.now) if now is None else now)
        fired = venue.timers_fired()
        deliveries = venue.apply(input, now, wall)
        if self.recorder is not None and (
            deliveries or fired != venue.timers_fired() or not _only_marks_time(input)
        ):
            self.recorder(input, now, wall, deliveries)
        mishaps: list[tuple[Connection, int, str | None]] = []
        for delivery in deliveries:
            # After a restart, a port can be hung up on that has no connection.
            connection = self.connections.get(delivery.port)
            if connection is not None:
                reason = self._deliver(connection, delivery, wall)
                if reason or connection.unwritten:
                    mishaps.append((connection, self._first_unwritten(connection), reason))
        for follower in self.followers:
            follower()
        for connection, lost, reason in mishaps:
            if lost:
                self._apply(Lost(connection.port, lost, False))
            if reason:
                self.disconnect(connection, reason)

    def _first_unwritten(self, connection: Connection) -> int:
        """The number of the first message of this input that a fault kept back, or 0."""
        count, connection.unwritten = connection.unwritten, 0
        session = self.venue.ports.gateways[connection.port].session
        return session.next_sequence() - count if count else 0

    def _deliver(self, connection: Connection, delivery: Delivery, wall: int) -> str | None:
        """Gives the reason, if a fault has cut the connection."""
        if delivery.closing:
            self._release(connection)
        faults = self.venue.faults.connections.get(connection.port)
        delay = 0 if faults is None else faults.delay
        if not (delay or connection.delayed):
            return None if self._write(connection, delivery) else DROPPED
        self._delaying[connection] = None
        connection.delay(delivery, wall + delay)
        if connection.delayed_bytes > MAX_UNSENT:
            connection.cut()
            return f"over {MAX_UNSENT >> 20} MiB was held back by an injected delay"
        return None

    def _write_delayed(self) -> None:
        """What is due, and everything on a connection whose fault has been cleared."""
        wall = self.clock.wall()
        for connection in list(self._delaying):
            cleared = connection.port not in self.venue.faults.connections
            while connection.delayed and (cleared or connection.delayed[0][0] <= wall):
                if not self._write(connection, connection.take_delayed()):
                    self.disconnect(connection, DROPPED)
                # It counts back from a stream that has moved on since.
                connection.unwritten = 0
            if not connection.delayed:
                self._delaying.pop(connection, None)

    def _write(self, connection: Connection, delivery: Delivery) -> bool:
        faults = self.venue.faults.connections.get(connection.port)
        if faults is None:
            connection.write(delivery)
        elif not connection.write_faultily(delivery, faults):
            connection.cut()
            return False
        if delivery.closing:
            connection.writer.close()
        return True

    def _release(self, connection: Connection) -> None:
        connection.closed = True
        self._awaiting_login.pop(connection, None)
        if self.connections.get(connection.port) is connection:
            del self.connections[connection.port]


def _only_marks_time(input: AnyInput) -> bool:
    return isinstance(input, Tick) or (isinstance(input, Beat) and not input.deaf_for)
