"""What a rule of conduct is, and what it can see of its port."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar

from venuesim.config.schema import Conduct
from venuesim.engine.notices import Finding
from venuesim.engine.reasons import Why
from venuesim.engine.timers import Timers
from venuesim.engine.units import SECOND, format_time
from venuesim.protocols.client.traffic import Ending, Verbatim
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.text import Fields, TextForm, brief, spell
from venuesim.protocols.declaration import Protocol
from venuesim.protocols.exchange.gateway import Gateway

# A rule reports on a port at most this often.
_REPEAT = 10 * SECOND
_LONGEST_LINE = 300


class ClientTime:
    """Real time, less any in which the venue was too busy to listen. Every limit runs on it."""

    def __init__(self) -> None:
        self.now = 0
        self.timers = Timers()


@dataclass(frozen=True)
class Said:
    """A message kept as evidence. It is read only if it comes to a finding."""

    # None for an earlier one whose time was not kept.
    time: int | None
    arrow: str
    content: bytes | str


class Watched:
    """One port, as its rules see it."""

    def __init__(
        self, gateway: Gateway[Any], protocol: Protocol, limits: Conduct, time: ClientTime
    ) -> None:
        self.name = gateway.port.name
        self.firm = gateway.port.firm
        self.traders = gateway.port.traders
        self.session = gateway.session
        self.engine = gateway.engine
        self.protocol = protocol
        self.limits = limits
        self.time = time
        self.logins = 0
        # Whether it was logged in when the day before ended.
        self.here_yesterday = False
        # An injected fault holds its replies back this long, or is sending them in pieces.
        self.delay = 0
        self.split = False
        # What its rules are waiting for, each as the test of whether it has happened.
        self.awaited: list[Callable[[], bool]] = []

    @property
    def wall(self) -> int:
        """For rates. Client time stands still in a stall, which would make slow tries look fast."""
        return self.session.context.wall

    @cached_property
    def text_form(self) -> TextForm[Any]:
        return self.protocol.text_form(self.engine.listings.catalog)

    def expect(self, limit: int, met: Callable[[], bool], otherwise: Callable[[], None]) -> None:
        """Give the client `limit` to make `met` true."""
        self.awaited.append(met)
        self.time.timers.set(self.time.now + limit, partial(self._judge, met, otherwise))

    def connection(self) -> Callable[[], bool]:
        """A test of whether the connection that it has now has ended."""
        logins = self.logins
        return lambda: self.logins != logins or not self.session.online

    def request(self) -> list[Said]:
        """The request being dealt with, or else the last."""
        return [Said(self.engine.now, ">", self.session.frame)] if self.session.frame else []

    def reply(self) -> list[Said]:
        """The last thing that the current input has sent the client."""
        return [Said(self.engine.now, "<", each) for each in self.session.outbox.packets[-1:]]

    def login(self) -> list[Said]:
        resumed = self.session.resumption
        asked = "" if resumed.asked is None else f" sequence={resumed.asked}"
        return [
            Said(self.engine.now, ">", f"login{asked}"),
            Said(self.engine.now, "<", f"login accepted sequence={resumed.granted}"),
        ]

    def read(self, frame: bytes) -> tuple[str, Fields]:
        """A request's name and fields. One that cannot be read has neither."""
        for message in self.protocol.traffic().requests([frame]):
            if not isinstance(message, Verbatim | Ending):
                return self.text_form.show(message)
        return "", {}

    def spell(self, said: Said) -> str:
        words = said.content if isinstance(said.content, str) else self._words(said, said.content)
        words = words if len(words) <= _LONGEST_LINE else words[:_LONGEST_LINE] + " ..."
        time = "earlier" if said.time is None else format_time(said.time)
        return f"{time}  {self.name} {said.arrow} {words}"

    def _words(self, said: Said, data: bytes) -> str:
        traffic = self.protocol.traffic()
        with suppress(ProtocolError):
            for each in traffic.requests([data]) if said.arrow == ">" else traffic.replies([data]):
                if isinstance(each, Verbatim):
                    return each.words
                if each is Ending.LOGOUT:
                    return "logout"
                name, fields = self.text_form.show(each)
                return spell(name, brief(fields))
        return "heartbeat"

    def _judge(self, met: Callable[[], bool], otherwise: Callable[[], None]) -> None:
        self.awaited.remove(met)
        if not met():
            otherwise()


class Rule:
    """One instance watches one port."""

    name: ClassVar[str]
    is_fault: ClassVar[bool] = True
    # Why it would hurt in production, and what to do.
    harm: ClassVar[str]
    remedy: ClassVar[str]

    def __init__(self, port: Watched) -> None:
        self.port = port
        self._quiet_until = 0

    def see(self, happened: object) -> None:
        """A notice about the port, or an observation of its session."""
        raise NotImplementedError

    @property
    def just_reported(self) -> bool:
        return self.port.time.now < self._quiet_until

    def report(self, evidence: list[Said], template: str, *figures: object) -> None:
        if not self.just_reported:
            self._quiet_until = self.port.time.now + _REPEAT
            messages = [self.port.spell(said) for said in evidence]
            # Not `notify`: findings are for people, and no hook may act on one.
            self.port.engine.floor.emit(self.finding(messages, template, *figures))

    def finding(self, messages: list[str], template: str, *figures: object) -> Finding:
        port, why = self.port, Why(self.name, template, *figures)
        return Finding(port.firm, port.name, self.is_fault, why, self.harm, self.remedy, messages)


class Attempts:
    """Tries within a rolling window. Those closer than `spacing` are one, as a batch is."""

    def __init__(self, window: int, spacing: int) -> None:
        self._window = window
        self._spacing = spacing
        self._times: deque[int] = deque()

    def add(self, now: int) -> int:
        """Gives the number in the window."""
        if not self._times or now - self._times[-1] >= self._spacing:
            self._times.append(now)
        while now - self._times[0] >= self._window:
            self._times.popleft()
        return len(self._times)
