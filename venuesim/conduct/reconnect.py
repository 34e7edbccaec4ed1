"""Never coming back after the venue dropped the connection. Leaving by choice is no finding."""

from __future__ import annotations

from venuesim.conduct.rule import Rule, Said, Watched
from venuesim.engine.notices import Connected, Disconnected
from venuesim.protocols.exchange.observations import LoginFailed
from venuesim.protocols.exchange.session import CLIENT_CLOSED, LOGGED_OUT, SHUT_DOWN


class NeverReconnected(Rule):
    name = "never-reconnected"
    harm = (
        "Its orders may still be resting and trading while it cannot see the fills or cancel, "
        "and it stays out of the market until somebody notices."
    )
    remedy = "Log in again after every drop, and keep trying when a login is refused."

    def __init__(self, port: Watched) -> None:
        super().__init__(port)
        self._dropped: Said | None = None
        self._tries = 0

    def see(self, happened: object) -> None:
        if isinstance(happened, Connected):
            self._dropped = None
            self._tries += 1
        elif isinstance(happened, Disconnected) and self._must_return(happened.reason):
            self._dropped = Said(happened.time, "<", f"closed: {happened.reason}")
            self._wait([self._dropped], "the drop")
        elif isinstance(happened, LoginFailed) and self._dropped is not None:
            refused = Said(self.port.engine.now, "<", "login refused")
            self._wait([self._dropped, refused], "a refused login")

    def _must_return(self, reason: str) -> bool:
        # To hang up on a venue that has gone quiet is right, but only half of the job.
        by_choice = reason == CLIENT_CLOSED or reason.endswith(LOGGED_OUT)
        return reason != SHUT_DOWN and (self.port.session.stalled or not by_choice)

    def _wait(self, evidence: list[Said], since: str) -> None:
        self._tries = tries = self._tries + 1
        limit = self.port.limits.reconnect
        self.port.expect(
            limit,
            lambda: self._tries != tries,
            lambda: self.report(evidence, "no login within {:duration} of {}", limit, since),
        )
