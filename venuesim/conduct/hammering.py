"""Answering rejections by sending the same again at once.

The same is the same instrument and side, refused by the same rule. Orders that arrive together
count as one try, so a ladder that is refused whole is no finding.
"""

from __future__ import annotations

from venuesim.conduct.blocked import block_behind
from venuesim.conduct.rule import Attempts, Rule, Said, Watched
from venuesim.engine.notices import Rejected
from venuesim.engine.orders import Order
from venuesim.engine.units import MILLISECOND, SECOND

_MOST_TRIES = 15
_MOST_TRACKED = 10_000


class Hammering(Rule):
    name = "hammering"
    harm = (
        "What was just refused will be refused again. A loop of rejections fills the port's "
        "message allowance, delays its cancels, and can have the exchange turn the port off."
    )
    remedy = "Wait before sending again, longer each time, and call a person if it goes on."

    def __init__(self, port: Watched) -> None:
        super().__init__(port)
        self._tries: dict[object, tuple[Attempts, list[Said]]] = {}

    def see(self, happened: object) -> None:
        if not isinstance(happened, Rejected) or self.just_reported or block_behind(happened):
            return
        port, request = self.port, happened.request
        side = request.side if isinstance(request, Order) else 0
        key = (happened.why.rule, request.book, side) if request else str(happened.why)
        if len(self._tries) == _MOST_TRACKED:
            self._tries.clear()
        attempts, before = self._tries.get(key) or (Attempts(SECOND, 10 * MILLISECOND), [])
        latest = port.request() + port.reply()
        self._tries[key] = attempts, latest
        if attempts.add(port.wall) > _MOST_TRIES:
            template = "tried again over {} times in a second, each time refused by {}"
            self.report(before + latest, template, _MOST_TRIES, happened.why)
