"""What a market maker asks for itself: new limits, a purge, and re-entry (SR-NASDAQ-2015-061).

Its own purge clears the windows and is no trigger. New limits keep the fills already counted.
"""

from dataclasses import replace
from typing import Any

from msgspec import UNSET

from venuesim.engine.blocks import refuse_if_killed
from venuesim.engine.commands import Purge, Reenter, SetLimits
from venuesim.engine.hooks import Hook
from venuesim.engine.members import UNREACHABLE, Limits
from venuesim.engine.notices import LimitsSet
from venuesim.engine.reasons import Category, Cause, Refused, Why
from venuesim.engine.units import InputError
from venuesim.risk.settings import check_window

_WINDOWED = ("window", "percentage", "volume", "delta", "vega")


class BadgeRequests(Hook):
    def __init__(self, window_cap: int) -> None:
        self._window_cap = window_cap

    def start(self) -> None:
        self.engine.handle(SetLimits, self._set_limits)
        self.engine.handle(Purge, self._purge)
        self.engine.handle(Reenter, self._reenter)

    def _purge(self, command: Purge) -> None:
        badge = self.engine.badge(command.badge)
        for underlying in self.engine.listings.option_classes(command.underlying):
            why = Why("own purge", "{} asked to purge {}", badge.id, underlying.symbol)
            self.engine.blocks.purge(badge, underlying, Cause.REQUESTED, why)

    def _reenter(self, command: Reenter) -> None:
        blocks = self.engine.blocks
        badge = self.engine.badge(command.badge)
        classes = self.engine.listings.option_classes(command.underlying)
        for underlying in classes:
            blocks.check_reentry(badge, underlying, full_reset=False)
        for underlying in classes:
            if command.underlying != "*" or blocks.purges(badge, underlying):
                blocks.reenter(badge, underlying)

    def _set_limits(self, command: SetLimits) -> None:
        if (origin := self.engine.floor.origin) is not None:
            refuse_if_killed(origin.trader)
        badge = self.engine.badge(command.badge)
        classes = self.engine.listings.option_classes(command.underlying)
        given = {name: getattr(command, name) for name in (*_WINDOWED, "contract_limit")}
        changes = {name: value for name, value in given.items() if value is not UNSET}
        # All are checked before any is changed.
        changed = [self._changed(badge.limits(underlying), changes) for underlying in classes]
        for underlying, limits in zip(classes, changed, strict=True):
            previous = badge.limits(underlying)
            badge.class_limits[underlying.symbol] = limits
            self.engine.floor.notify(LimitsSet(badge, underlying, limits, previous))

    def _changed(self, limits: Limits, changes: dict[str, Any]) -> Limits:
        if limits.contract_limit is None and "contract_limit" in changes:
            why = Why("risk settings", "the badge is not configured for a contract limit")
            raise Refused(Category.NOT_PERMITTED, why)
        if limits.contract_limit is not None and any(name in changes for name in _WINDOWED):
            why = Why("risk settings", "the badge has a contract limit instead of a window")
            raise Refused(Category.NOT_PERMITTED, why)
        limits = replace(limits, **changes)
        try:
            check_window(limits.window, self._window_cap)
        except InputError as error:
            raise Refused(Category.SETTING, Why("risk settings", "{}", error)) from None
        return replace(limits, percentage=min(limits.percentage, UNREACHABLE))
