"""Notices to clearing firms (SR-NASDAQ-2015-061, SR-BX-2015-050).

A clearing firm that asked to be is told of its firms' multi-trigger purges and kills, and of
their re-entry.
"""

from venuesim.engine.hooks import Hook
from venuesim.engine.notices import Blocked, ClearingNotice, Notice, Unblocked
from venuesim.engine.reasons import STAFF_ONLY, Why


class ClearingNotices(Hook):
    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Blocked):
            block, why = notice.block, notice.block.why
        elif isinstance(notice, Unblocked):
            block = notice.block
            why = Why("re-entry", "staff re-admitted {} after {}", block.firm.id, block.why)
        else:
            return
        if block.cause in STAFF_ONLY and block.firm.notify_clearing:
            self.engine.floor.notify(ClearingNotice(block.firm.clearing_firm, block.firm, why))
