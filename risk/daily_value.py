"""Daily executed value (SEC Rule 15c3-5). Optional, per firm or port.

Bought and sold add up. It warns at 50, 75, 85, 90 and 95% of the limit, and at 100% kills the
whole firm. A bust comes off the total, but only staff lift the kill.
"""

from typing import Final

from venuesim.engine.events import Executed
from venuesim.engine.hooks import Counter, Hook
from venuesim.engine.members import Block, Trader
from venuesim.engine.notices import Busted, Notice
from venuesim.engine.reasons import Cause, Why
from venuesim.engine.units import DOLLAR
from venuesim.risk.market_access import AccessScope

_WARNINGS: Final = (50, 75, 85, 90, 95)


class DailyValue(Hook):
    rule = "daily executed value"

    def __init__(self, scopes: list[AccessScope]) -> None:
        self._executed = {scope: 0 for scope in scopes if scope.settings.max_daily_value}
        self._scopes: dict[Trader, list[AccessScope]] = {}
        for scope in self._executed:
            for trader in scope.traders:
                self._scopes.setdefault(trader, []).append(scope)

    def after_fills(self, fills: list[Executed]) -> None:
        before: dict[AccessScope, int] = {}
        for fill in fills:
            for scope in self._scopes.get(fill.order.trader, []):
                before.setdefault(scope, self._executed[scope])
                units = fill.quantity * fill.book.instrument.multiplier
                self._executed[scope] += units * fill.price
        for scope, value in before.items():
            self._review(scope, value, self._executed[scope], _limit(scope))

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Busted):
            value = notice.quantity * notice.book.instrument.multiplier * notice.price
            for party in notice.parties:
                for scope in self._scopes.get(party.trader, []):
                    self._executed[scope] -= value

    def _review(self, scope: AccessScope, before: int, value: int, limit: int) -> None:
        template = "{:price} + {:price} = {:price} for {}, which reaches {}% of the limit {:price}"
        for percent in _WARNINGS:
            if 100 * before < percent * limit <= 100 * value:
                figures = (before, value - before, value, scope.name, percent, limit)
                self.engine.alert(Why(self.rule, template, *figures), scope.firm)
        if value >= limit:
            why = Why(self.rule, template, before, value - before, value, scope.name, 100, limit)
            self.engine.blocks.impose(Block(Cause.EXPOSURE, why, scope.firm, scope.firm.traders))

    def counters(self) -> list[Counter]:
        return [
            Counter(self.rule, scope.firm.id, scope.name, value // DOLLAR, _limit(scope) // DOLLAR)
            for scope, value in self._executed.items()
        ]


def _limit(scope: AccessScope) -> int:
    return scope.settings.max_daily_value or 0
