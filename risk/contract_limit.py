"""Contract limit (a later rule; SQF's `AG` and `RG`). It replaces the windowed thresholds.

A counter with no window, which the market maker lowers as it hedges. Purge when it is above the
limit. Only a full reset re-enters.
"""

from typing import Final

from venuesim.engine.book import Underlying
from venuesim.engine.commands import Replenish
from venuesim.engine.events import Executed
from venuesim.engine.hooks import Counter
from venuesim.engine.members import Badge
from venuesim.engine.notices import Notice, Replenished, Unblocked
from venuesim.engine.reasons import Category, Cause, Refused, Why
from venuesim.risk.scope import OptionsHook
from venuesim.risk.windows import badges_hit


class ContractLimit(OptionsHook):
    rule: Final = "contract limit"

    def start(self) -> None:
        self.engine.handle(Replenish, self._replenish)

    def after_fills(self, fills: list[Executed]) -> None:
        underlying = fills[0].book.underlying
        for badge in badges_hit(fills):
            limit = badge.limits(underlying).contract_limit
            if limit is None:
                continue
            own = [f.quantity for f in fills if f.counted_size and f.order.trader.badge is badge]
            before = badge.contracts.get(underlying, 0)
            badge.contracts[underlying] = before + sum(own)
            if badge.contracts[underlying] > limit:
                terms = [before, *own] if before else own
                template = "{:sum} contracts in {}, limit {}"
                why = Why(self.rule, template, terms, underlying.symbol, limit)
                self.engine.blocks.purge(badge, underlying, Cause.CONTRACT_LIMIT, why)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Unblocked) and notice.block.cause is Cause.MULTI_TRIGGER:
            for badge in notice.block.badges():
                badge.contracts.clear()

    def _replenish(self, command: Replenish) -> None:
        engine = self.engine
        badge = engine.badge(command.badge)
        underlying = engine.listings.option_class(command.underlying)
        if badge.limits(underlying).contract_limit is None:
            why = Why(self.rule, "{} has none in {}", badge.id, underlying.symbol)
            raise Refused(Category.NOT_PERMITTED, why)
        engine.blocks.check_reentry(badge, underlying, full_reset=command.contracts == 0)
        left = max(badge.contracts.get(underlying, 0) - command.contracts, 0)
        badge.contracts[underlying] = left if command.contracts else 0
        engine.floor.notify(Replenished(badge, underlying, badge.contracts[underlying]))
        if command.contracts == 0 and engine.blocks.purges(badge, underlying):
            engine.blocks.reenter(badge, underlying)

    def class_counters(self, badge: Badge, underlying: Underlying) -> list[Counter]:
        value, limit = badge.contracts.get(underlying, 0), badge.limits(underlying).contract_limit
        if limit is None:
            return []
        return [Counter(self.rule, badge.firm.id, badge.id, value, limit, underlying.symbol)]
