"""Gives each port's rules what concerns it.

It hears only of notices and of what sessions observe, so an order that is accepted costs it
nothing. Its findings follow from the venue's inputs alone, and so come again when a journal is
rerun.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from venuesim.conduct.blocked import SentWhileBlocked
from venuesim.conduct.dead_link import DeadLinkUnnoticed
from venuesim.conduct.full_replay import ReplayedFromStart
from venuesim.conduct.hammering import Hammering
from venuesim.conduct.heartbeats import MissingHeartbeats
from venuesim.conduct.ignored_request import IgnoredResendRequest, IgnoredTestRequest
from venuesim.conduct.login_storm import LoginStorm
from venuesim.conduct.malformed import Malformed
from venuesim.conduct.outside import ProcessDied, WrongPosition
from venuesim.conduct.past_end import SequencePastEnd
from venuesim.conduct.reconnect import NeverReconnected
from venuesim.conduct.reentry import NeverReentered
from venuesim.conduct.resent_order import ResentUnderNewId
from venuesim.conduct.reused_id import ReusedId
from venuesim.conduct.rule import ClientTime, Rule, Watched
from venuesim.conduct.skipped import SkippedMessages
from venuesim.conduct.stale_session import StaleSession
from venuesim.config.schema import Config
from venuesim.engine import notices
from venuesim.engine.members import Trader
from venuesim.engine.timers import Timers
from venuesim.protocols.exchange.gateway import Gateway
from venuesim.protocols.exchange.observations import Observation
from venuesim.protocols.exchange.session import SessionContext

RULES: list[type[Rule]] = [
    SentWhileBlocked,
    Hammering,
    NeverReconnected,
    LoginStorm,
    SequencePastEnd,
    SkippedMessages,
    StaleSession,
    MissingHeartbeats,
    ReusedId,
    ResentUnderNewId,
    Malformed,
    IgnoredResendRequest,
    IgnoredTestRequest,
    NeverReentered,
    ReplayedFromStart,
    DeadLinkUnnoticed,
]
_IN_DRILLS: list[type[Rule]] = [ProcessDied, WrongPosition]
FINDINGS = {rule.name: rule for rule in RULES + _IN_DRILLS}


class Monitor:
    def __init__(
        self, config: Config, gateways: dict[str, Gateway[Any]], context: SessionContext
    ) -> None:
        self.time = ClientTime()
        self._limits = config.conduct
        self._entries = config.ports()
        self._gateways = gateways
        self._context = context
        self._deaf_for = 0
        # Made on first need, since a large venue has ports that nobody uses.
        self._ports: dict[str, tuple[Watched, list[Rule]]] = {}

    def port(self, name: str) -> Watched:
        if name not in self._ports:
            protocol = self._entries[name][1].declaration()
            port = Watched(self._gateways[name], protocol, self._limits, self.time)
            self._ports[name] = port, [rule(port) for rule in RULES]
        return self._ports[name][0]

    def is_waiting_on(self, name: str) -> bool:
        """Whether some rule has given the port's client time that it has neither used nor lost."""
        return not all(met() for met in self.port(name).awaited)

    def observe(self, observation: Observation) -> None:
        if observation.port in self._gateways:
            self._tell(observation.port, observation)

    def on_notice(self, notice: notices.Notice) -> None:
        if isinstance(notice, notices.Connected):
            self.port(notice.port).logins += 1
        for name in _ports_concerned(notice):
            if name in self._ports:
                self._tell(name, notice)

    def beat(self, deaf_for: int) -> None:
        self._deaf_for += deaf_for
        self.time.now = self._context.wall - self._deaf_for
        while self.time.timers.next_due <= self.time.now:
            self.time.timers.pop()()

    def forget_limits(self) -> None:
        """After a restart: no client is to blame for the time that the venue was down."""
        self.time.timers = Timers()
        for port, _ in self._ports.values():
            port.awaited.clear()

    def _tell(self, name: str, happened: object) -> None:
        self.port(name)
        self.time.now = self._context.wall - self._deaf_for
        for rule in self._ports[name][1]:
            rule.see(happened)


def _ports_concerned(notice: notices.Notice) -> Iterable[str]:
    traders: list[Trader] = []
    if isinstance(notice, notices.Connected | notices.Disconnected):
        return [notice.port]
    if isinstance(notice, notices.Rejected):
        return [notice.trader.port]
    if isinstance(notice, notices.Purged):
        traders = notice.badge.traders
    elif isinstance(notice, notices.Blocked):
        traders = notice.block.traders
    elif isinstance(notice, notices.Unblocked):
        traders = notice.freed
    return dict.fromkeys(trader.port for trader in traders)
