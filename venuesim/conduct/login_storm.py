"""Trying to log in as fast as the venue can refuse."""

from __future__ import annotations

from venuesim.conduct.rule import Attempts, Rule, Said, Watched
from venuesim.engine.notices import Connected
from venuesim.engine.units import MILLISECOND, SECOND
from venuesim.protocols.exchange.observations import LoginFailed

# A client that waits a tenth of a second between tries stays well under this.
_MOST_TRIES = 30
_WINDOW = 2 * SECOND


class LoginStorm(Rule):
    name = "login-storm"
    harm = (
        "When an exchange comes back, every client arrives at once. One that retries in a tight "
        "loop slows that recovery, and can have its login locked or its address blocked."
    )
    remedy = "Wait between tries, longer each time, up to a few seconds."

    def __init__(self, port: Watched) -> None:
        super().__init__(port)
        self._attempts = Attempts(_WINDOW, MILLISECOND)
        self._latest: list[Said] = []

    def see(self, happened: object) -> None:
        # A test suite may log in and out quickly on purpose, so only refusals count.
        if isinstance(happened, Connected):
            self._attempts = Attempts(_WINDOW, MILLISECOND)
        elif isinstance(happened, LoginFailed):
            self._latest = [*self._latest[-2:], Said(self.port.engine.now, "<", "login refused")]
            if self._attempts.add(self.port.wall) > _MOST_TRIES:
                template = "over {} logins were refused within {:duration}"
                self.report(self._latest, template, _MOST_TRIES, _WINDOW)
