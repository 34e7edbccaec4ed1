"""Staying out after a purge, or after staff have re-admitted the firm. That may be a policy."""

from __future__ import annotations

from collections.abc import Callable

from venuesim.conduct.rule import Rule
from venuesim.engine.blocks import TRIGGERS
from venuesim.engine.notices import Purged, Unblocked
from venuesim.engine.reasons import STAFF_ONLY


class NeverReentered(Rule):
    name = "never-reentered"
    is_fault = False
    harm = (
        "It is out of the market until a person acts, and a market maker's duty to quote goes on "
        "meanwhile."
    )
    remedy = "If that is not your policy, re-enter after a purge and trade again once re-admitted."

    def see(self, happened: object) -> None:
        port, blocks = self.port, self.port.engine.blocks
        if not port.session.online:
            return
        if isinstance(happened, Purged) and happened.cause in TRIGGERS:
            own = [each for each in port.traders if each.quotes and each.badge is happened.badge]
            purges = blocks.purges(happened.badge, happened.underlying)
            if own and purges:
                self._wait(
                    lambda: purges[0] not in blocks.standing or None in own[0].blocks,
                    f"the purge in {happened.underlying.symbol}",
                )
        elif isinstance(happened, Unblocked) and happened.block.cause in STAFF_ONLY:
            heard = port.session.heard
            self._wait(lambda: port.session.heard != heard, "staff re-admitting it")

    def _wait(self, returned: Callable[[], bool], since: str) -> None:
        port = self.port
        ended, evidence, limit = port.connection(), port.reply(), port.limits.reentry
        port.expect(
            limit,
            lambda: returned() or ended(),
            lambda: self.report(evidence, "not back within {:duration} of {}", limit, since),
        )
