"""Carrying yesterday's SoupBinTCP session into a new day. To try its name once or twice is fair."""

from __future__ import annotations

from venuesim.conduct.rule import Rule, Said, Watched
from venuesim.engine.notices import Connected
from venuesim.protocols.exchange.observations import WrongSession

_MOST_TRIES = 2


class StaleSession(Rule):
    name = "stale-session"
    harm = (
        "It cannot log in on the new day, or it skips the start of the stream, with the directory "
        "and any fills in it."
    )
    remedy = "After End of Session, log in with a blank session name and ask for message 1."

    def __init__(self, port: Watched) -> None:
        super().__init__(port)
        self._tries: list[Said] = []

    def see(self, happened: object) -> None:
        port = self.port
        if isinstance(happened, WrongSession):
            said = Said(port.engine.now, ">", f"login session={happened.asked!a}")
            self._tries = [*self._tries[-_MOST_TRIES:], said]
            if len(self._tries) > _MOST_TRIES:
                self.report(self._tries, "keeps asking for a session that is not today's")
        elif isinstance(happened, Connected):
            self._tries = []
            asked = happened.resumption.asked or 0
            if port.here_yesterday and port.logins == 1 and asked > 1:
                self.report(port.login(), "began the new day by asking for message {}", asked)
