"""Between connections and the venue: framing, logins, the journal, and the way back out.

Like the venue it does no I/O and reads no clock. Unlike the venue, it sees passwords.
"""

from __future__ import annotations

import hmac
from collections.abc import Callable
from typing import Final

from mypy_extensions import mypyc_attr

from venuesim.config.schema import FEEDS
from venuesim.control import Caller, parse_command
from venuesim.engine.commands import Fault
from venuesim.engine.events import Event
from venuesim.engine.units import SECOND, InputError
from venuesim.faults import DROPPED
from venuesim.inputs import (
    AnyInput,
    Beat,
    Control,
    Disconnect,
    Login,
    LoginRefused,
    Received,
    Restart,
    Shutdown,
    Tick,
)
from venuesim.line import MAX_UNSENT, Line, Wire
from venuesim.pcap import Capture
from venuesim.protocols.fix.framer import FixFramer
from venuesim.protocols.session import Delivery, ProtocolError, Refusal
from venuesim.protocols.soup.framer import SoupFramer
from venuesim.typed import to_plain
from venuesim.venue import Venue

LOGIN_TIMEOUT: Final = 30 * SECOND
MAX_AWAITING_LOGIN: Final = 1000

# Given each input that had an effect, with its times and what it sends, before any of that leaves.
Recorder = Callable[[AnyInput, int, int, list[Delivery]], None]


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


class Switchboard:
    def __init__(self, venue: Venue, clock: Clock, warn: Callable[[str, str], None]) -> None:
        """`warn` is told of a peer and of what was wrong with it."""
        self.venue = venue
        self.clock = clock
        self.recorder: Recorder | None = None
        self.capture: Capture | None = None
        # Called after each input, once it is recorded.
        self.followers: list[Callable[[], None]] = []
        self.lines: dict[str, Line] = {}
        self._warn = warn
        self._passwords = {name: port.password for name, (_, port) in venue.config.ports().items()}
        # Dicts as ordered sets.
        self._awaiting_login: dict[Line, None] = {}
        self._delaying: dict[Line, None] = {}

    def connect(self, protocol: str, wire: Wire, peer: tuple[str, int], listening: int) -> Line:
        """`listening` is the TCP port that `peer` connected to."""
        framer = FixFramer() if protocol == "fix" else SoupFramer()
        tap = self.capture.tap(wire, peer[1], listening) if self.capture else None
        line = Line(protocol, framer, tap or wire, f"{peer[0]}:{peer[1]}", self.clock.wall())
        line.tap = tap
        self._awaiting_login[line] = None
        if len(self._awaiting_login) > MAX_AWAITING_LOGIN:
            # The oldest goes, so that idle connections cannot lock a real client out.
            oldest = next(iter(self._awaiting_login))
            self.disconnect(oldest, f"over {MAX_AWAITING_LOGIN} connections have yet to log in")
        return line

    def receive(self, line: Line, data: bytes) -> None:
        if line.closed:
            return
        if line.tap is not None:
            line.tap.inbound(data)
        framer = line.framer
        frames = framer.split(data)
        while frames and not line.port and not line.closed:
            self._login(line, frames.pop(0))
        if frames and not line.closed:
            self._apply(Received(line.port, frames))
        while framer.skipped:
            self._warn(line.port or line.peer, f"ignored {framer.skipped.pop(0)}")
        if framer.error:
            self.disconnect(line, f"protocol error: {framer.error}")

    def disconnect(self, line: Line, reason: str) -> None:
        if line.closed:
            return
        if line.port:
            self._apply(Disconnect(line.port, reason))
        else:
            self._warn(line.peer, f"closed before a login: {reason}")
            self._release(line)
            line.wire.close()

    def control(self, raw: object, caller: Caller) -> list[tuple[int, Event]]:
        """Run a command in its JSON form, and give the events that it caused. Raises InputError."""
        command = parse_command(raw)
        caller.check(command, self.venue.engine)
        if isinstance(command, Fault) and command.kind == "lose_packets":
            # Checked here, since a journal holds no addresses and must replay without them.
            feed = self.venue.ports.protocols.get(command.port.upper(), "")
            if feed in FEEDS and not getattr(self.venue.config.mold, feed):
                raise InputError(f"{command.port} is not sent over MoldUDP64; set mold.{feed}")
        # Timers fire first, so that a refused command leaves nothing to record.
        self.tick()
        before = self.venue.log.last_id
        self._apply(Control(to_plain(command)), self.venue.engine.now)
        self._write_delayed()
        return self.venue.log.since(before)

    def tick(self) -> None:
        self._apply(Tick())
        self._write_delayed()

    def beat(self, deaf_for: int = 0) -> None:
        self._apply(Beat(deaf_for))
        for line in list(self._awaiting_login):
            line.opened += deaf_for
            if self.clock.wall() - line.opened >= LOGIN_TIMEOUT:
                self.disconnect(line, "no login in time")

    def restart(self) -> None:
        self._apply(Restart())

    def shut_down(self) -> None:
        self.venue.faults.lines.clear()
        self._write_delayed()
        self._apply(Shutdown())
        for line in list(self._awaiting_login):
            self.disconnect(line, "the venue shut down")

    def _login(self, line: Line, frame: bytes) -> None:
        try:
            port = line.framer.username(frame)
        except ProtocolError as error:
            self.disconnect(line, str(error))
            return
        if port is None:
            return
        refusal = self._refusal(line, port)
        if refusal is None:
            del self._awaiting_login[line]
            line.port = port
            self.lines[port] = line
            self._apply(Login(port, frame))
            return
        # An unknown name may be a password typed in the wrong place, so it is not recorded.
        self._apply(LoginRefused(port if port in self._passwords else "?", refusal.value))
        line.wire.send(line.framer.refuse(refusal))
        self._release(line)
        line.wire.close()

    def _refusal(self, line: Line, port: str) -> Refusal | None:
        wanted, given = self._passwords.get(port), line.framer.password
        expected = (wanted or "").encode()
        if line.protocol != "fix":
            expected, given = expected.upper(), given.upper()
        matches = hmac.compare_digest(expected, given) or wanted is None
        if not matches or self.venue.ports.protocols.get(port) != line.protocol:
            return Refusal.CREDENTIALS
        faults = self.venue.faults.lines.get(port)
        if faults is not None and faults.refuse_logins:
            faults.refuse_logins -= 1
            return Refusal.UNAVAILABLE
        return Refusal.BUSY if port in self.lines else None

    def _apply(self, input: AnyInput, now: int | None = None) -> None:
        venue, wall = self.venue, self.clock.wall()
        # The clock may hold the very TimeOfDay that it was set to; a journal takes a plain int.
        now = int(self.clock.now(venue.engine.now) if now is None else now)
        fired = venue.engine.timers.fired
        deliveries = venue.apply(input, now, wall)
        if self.recorder is not None and (
            deliveries or fired != venue.engine.timers.fired or not _only_marks_time(input)
        ):
            self.recorder(input, now, wall, deliveries)
        dropped = []
        for delivery in deliveries:
            # After a restart, a port can be hung up on that has no line.
            line = self.lines.get(delivery.port)
            if line is not None and (reason := self._deliver(line, delivery, wall)):
                dropped.append((line, reason))
        for follower in self.followers:
            follower()
        for line, reason in dropped:
            self.disconnect(line, reason)

    def _deliver(self, line: Line, delivery: Delivery, wall: int) -> str | None:
        """Gives the reason, if a fault has cut the line."""
        if delivery.closing:
            self._release(line)
        faults = self.venue.faults.lines.get(line.port)
        delay = 0 if faults is None else faults.delay
        if not (delay or line.delayed):
            return None if self._write(line, delivery) else DROPPED
        self._delaying[line] = None
        line.delay(delivery, wall + delay)
        if line.delayed_bytes > MAX_UNSENT:
            line.cut()
            return f"over {MAX_UNSENT >> 20} MiB was held back by an injected delay"
        return None

    def _write_delayed(self) -> None:
        """What is due, and everything on a line whose fault has been cleared."""
        wall = self.clock.wall()
        for line in list(self._delaying):
            cleared = line.port not in self.venue.faults.lines
            while line.delayed and (cleared or line.delayed[0][0] <= wall):
                if not self._write(line, line.take_delayed()):
                    self.disconnect(line, DROPPED)
            if not line.delayed:
                self._delaying.pop(line, None)

    def _write(self, line: Line, delivery: Delivery) -> bool:
        faults = self.venue.faults.lines.get(line.port)
        if faults is None:
            line.write(delivery)
        elif not line.write_faultily(delivery, faults):
            line.cut()
            return False
        if delivery.closing:
            line.wire.close()
        return True

    def _release(self, line: Line) -> None:
        line.closed = True
        self._awaiting_login.pop(line, None)
        if self.lines.get(line.port) is line:
            del self.lines[line.port]


def _only_marks_time(input: AnyInput) -> bool:
    return isinstance(input, Tick) or (isinstance(input, Beat) and not input.deaf_for)
