"""Notices to clearing firms (SR-NASDAQ-2015-061, SR-BX-2015-050).

A clearing firm that asked to be is told of its firms' multi-trigger purges and kills, and of
the re-entry of whatever can then really trade.
"""

from venuesim.engine.hooks import Hook
from venuesim.engine.members import Trader
from venuesim.engine.notices import Blocked, ClearingNotice, Notice, Unblocked
from venuesim.engine.reasons import STAFF_ONLY, Why


class ClearingNotices(Hook):
    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Blocked):
            block, why = notice.block, notice.block.why
        elif isinstance(notice, Unblocked) and notice.freed:
            block, who = notice.block, notice.block.firm.id
            if any(self._is_held(trader) for trader in block.firm.traders):
                who = f"{', '.join(dict.fromkeys(each.port for each in notice.freed))} of {who}"
            why = Why("re-entry", "staff re-admitted {} after {}", who, block.why)
        else:
            return
        if block.cause in STAFF_ONLY and block.firm.notify_clearing:
            self.engine.floor.notify(ClearingNotice(block.firm.clearing_firm, block.firm, why))

    def _is_held(self, trader: Trader) -> bool:
        return any(block.cause in STAFF_ONLY for block in trader.blocks.get(None, []))
