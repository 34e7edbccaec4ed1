"""Multi-Trigger Threshold (SR-NASDAQ-2015-061). Optional, for a badge or a group, never both.

Each threshold purge is a trigger. When those in the rolling window, over all underlyings, equal
or exceed the limit, all SQF and OTTO interest of the badge or the whole group goes. Only staff
lift it, which sets every counter to zero.
"""

from __future__ import annotations

from typing import Final

from venuesim.engine.blocks import TRIGGERS
from venuesim.engine.commands import SetMultiTrigger
from venuesim.engine.hooks import Counter, Hook
from venuesim.engine.listings import unknown
from venuesim.engine.members import Badge, Block
from venuesim.engine.notices import Notice, Purged, Unblocked
from venuesim.engine.reasons import Cause, Why
from venuesim.engine.units import Duration, InputError, format_time
from venuesim.risk.settings import check_window


class Watch:
    """One badge's or one group's threshold, and its unexpired triggers."""

    def __init__(self, subject: str, badges: list[Badge]) -> None:
        self.subject = subject
        self.badges = badges
        self.window = 0
        self.limit = 0
        self.triggers: list[Purged] = []
        self.tripped = False

    def expire(self, now: int) -> None:
        self.triggers = [purge for purge in self.triggers if now < purge.time + self.window]


class MultiTrigger(Hook):
    rule: Final = "multi-trigger threshold"

    def __init__(self, window_cap: int, settings: list[SetMultiTrigger]) -> None:
        self._window_cap = window_cap
        self._settings = settings
        self._watches: dict[Badge, Watch] = {}

    def start(self) -> None:
        self.engine.handle(SetMultiTrigger, self._set)
        for setting in self._settings:
            self._configure(setting)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Purged) and notice.cause in TRIGGERS:
            watch = self._watches.get(notice.badge)
            if watch is not None and not watch.tripped:
                self._count(watch, notice)
        elif isinstance(notice, Unblocked) and notice.block.cause is Cause.MULTI_TRIGGER:
            self._reset(notice.block.badges())

    def _count(self, watch: Watch, purge: Purged) -> None:
        watch.expire(purge.time)
        watch.triggers.append(purge)
        if len(watch.triggers) < watch.limit:
            return
        watch.tripped = True
        triggers = " + ".join(
            f"{each.badge.id} in {each.underlying.symbol} at {format_time(each.time)}"
            for each in watch.triggers
        )
        template = "{} = {} triggers for {} within {:duration}, limit {}"
        figures = (triggers, len(watch.triggers), watch.subject, watch.window, watch.limit)
        traders = [trader for badge in watch.badges for trader in badge.traders]
        why = Why(self.rule, template, *figures)
        self.engine.blocks.impose(Block(Cause.MULTI_TRIGGER, why, purge.badge.firm, traders))

    def _reset(self, badges: list[Badge]) -> None:
        for badge in badges:
            if watch := self._watches.get(badge):
                watch.triggers = []
                watch.tripped = False

    def tighten(self, badge: Badge) -> None:
        """Have the badge's next trigger reach its group's threshold, or else one of its own."""
        watch = self._watches.get(badge) or Watch(badge.id, [badge])
        self._set(_setting(watch, self._window_cap, 1))

    def _set(self, command: SetMultiTrigger) -> None:
        watch = self._configure(command)
        template = "{} set to {} triggers within {:duration}" if watch.limit else "{} turned off"
        why = Why(self.rule, template, watch.subject, watch.limit, watch.window)
        self.engine.alert(why, self.engine.firm(command.firm))

    def _configure(self, command: SetMultiTrigger) -> Watch:
        watch = self._watch_for(command)
        if (command.window is None) != (command.triggers is None):
            raise InputError("give both window and triggers, or neither to turn it off")
        if command.window is not None:
            check_window(command.window, self._window_cap)
        for badge in watch.badges:
            other = self._watches.get(badge, watch)
            if other is not watch:
                raise InputError(
                    f"badge {badge.id} already has a multi-trigger threshold as {other.subject}; "
                    "it may have its own or one group's, never both"
                )
        watch.expire(self.engine.now)
        watch.window, watch.limit = command.window or 0, command.triggers or 0
        for badge in watch.badges:
            if watch.limit:
                self._watches[badge] = watch
            else:
                self._watches.pop(badge, None)
        return watch

    def _watch_for(self, command: SetMultiTrigger) -> Watch:
        firm = self.engine.firm(command.firm)
        if (command.badge is None) == (command.group is None):
            raise InputError("name either a badge or a group")
        subject = (command.badge or command.group or "").upper()
        if command.badge is not None and subject in firm.badges:
            badges = [firm.badges[subject]]
        elif command.group is not None and subject in firm.groups:
            badges = firm.groups[subject].badges
        else:
            raise unknown(f"badge or group of {firm.id}", subject, [*firm.badges, *firm.groups])
        if not badges:
            raise InputError(f"group {subject} has no badges")
        known = self._watches.get(badges[0])
        # A group may have the same name as a badge.
        if known and known.subject == subject and known.badges == badges:
            return known
        return Watch(subject, badges)

    def settings(self) -> list[SetMultiTrigger]:
        """The thresholds as they now stand."""
        return [_setting(watch, watch.window, watch.limit) for watch in self._all_watches()]

    def _all_watches(self) -> list[Watch]:
        return list(dict.fromkeys(self._watches.values()))

    def counters(self) -> list[Counter]:
        counters = []
        for watch in self._all_watches():
            watch.expire(self.engine.now)
            firm, count = watch.badges[0].firm.id, len(watch.triggers)
            counters.append(
                Counter(self.rule, firm, watch.subject, count, watch.limit, None, watch.window)
            )
        return counters


def _setting(watch: Watch, window: int, triggers: int) -> SetMultiTrigger:
    first = watch.badges[0]
    own = (watch.subject, watch.badges) == (first.id, [first])
    badge, group = (first.id, None) if own else (None, watch.subject)
    return SetMultiTrigger(first.firm.id, badge, group, Duration(window), triggers)
