"""Watches a venue run again, and keeps what the report shows. It changes nothing."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from functools import partial

from venuesim.analysis.trace import Trace
from venuesim.engine import notices
from venuesim.engine.blocks import TRIGGERS
from venuesim.engine.book import Underlying
from venuesim.engine.events import Executed
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import Market
from venuesim.engine.members import Badge
from venuesim.engine.reasons import STAFF_ONLY, Cause, Why
from venuesim.flow.background import BACKGROUND
from venuesim.risk.contract_limit import ContractLimit
from venuesim.risk.multi_trigger import MultiTrigger
from venuesim.risk.windows import badges_hit

MAX_DECISIONS = 200
MAX_MARKS = 60
_KINDS = {Cause.DISCONNECT: "disconnect", Cause.REQUESTED: "requested"}

# A badge and a class; or a multi-trigger's badge or group, and "".
Subject = tuple[str, str]


@dataclass(frozen=True)
class Mark:
    time: int
    # The reason for a purge; None for a re-entry.
    why: Why | None
    kind: str


def kind_of(notice: notices.Notice) -> str:
    """How the report counts and marks it. Only a breach says anything about a threshold."""
    if isinstance(notice, notices.Purged):
        return "breach" if notice.cause in TRIGGERS else _KINDS.get(notice.cause, "block")
    return "block" if isinstance(notice, notices.Blocked) else "reentry"


class Timeline(Hook):
    def __init__(self) -> None:
        self.traces: dict[Subject, dict[str, Trace]] = defaultdict(lambda: defaultdict(Trace))
        self.marks: dict[Subject, list[Mark]] = defaultdict(list)
        self.mark_counts: Counter[Subject] = Counter()
        self.decisions: list[notices.Notice] = []
        self.decision_count = 0
        self.blocks = 0
        # The inputs that today's release answers differently: the first of them, and how many.
        self.differences: list[str] = []
        self.difference_count = 0
        # By kind, as `kind_of` gives it.
        self.purges: dict[str, Counter[Subject]] = defaultdict(Counter)
        self.contracts: Counter[Subject] = Counter()
        # By rule and port, and the first of each.
        self.rejections: Counter[tuple[str, str]] = Counter()
        self.first_rejections: dict[tuple[str, str], notices.Rejected] = {}
        self._fill_times: dict[Subject, deque[int]] = defaultdict(deque)
        self._next_expiry: dict[Subject, int] = {}

    def covers(self, underlying: Underlying) -> bool:
        return underlying.market is Market.OPTIONS

    def after_fills(self, fills: list[Executed]) -> None:
        underlying = fills[0].book.underlying
        fills = [fill for fill in fills if fill.order.trader.firm.id != BACKGROUND]
        counted: Counter[Badge] = Counter()
        for fill in fills:
            if (badge := fill.order.trader.badge) and not fill.book.legs:
                self.contracts[badge.id, underlying.symbol] += fill.quantity
                counted[badge] += fill.quantity if fill.counted_size else 0
        for badge in badges_hit(fills):
            self._fill_times[badge.id, underlying.symbol].append(self.engine.now)
            self._sample(badge, underlying, counted[badge])

    def on_notice(self, notice: notices.Notice) -> None:
        if isinstance(notice, notices.Rejected):
            if notice.trader.firm.id != BACKGROUND:
                key = notice.why.rule, notice.trader.port
                self.rejections[key] += 1
                self.first_rejections.setdefault(key, notice)
        elif isinstance(notice, notices.Purged | notices.Reentered):
            self._mark(notice)
        elif isinstance(notice, notices.LimitsSet | notices.Replenished):
            self._resample(notice.badge, notice.underlying)
        elif isinstance(notice, notices.Blocked | notices.Unblocked):
            self._note(notice)
            self.blocks += isinstance(notice, notices.Blocked)
            self.engine.set_timer(notice.time, self._sample_triggers)
            for badge in notice.block.badges():
                for underlying in badge.quoting_times:
                    self.engine.set_timer(notice.time, partial(self._resample, badge, underlying))

    def note_difference(self, text: str) -> None:
        self.difference_count += 1
        if len(self.differences) < MAX_DECISIONS:
            self.differences.append(text)

    def _mark(self, notice: notices.Purged | notices.Reentered) -> None:
        badge, underlying = notice.badge, notice.underlying
        if underlying not in badge.quoting_times or badge.firm.id == BACKGROUND:
            # A kill is announced in every class, even those that the badge never touched.
            return
        subject = badge.id, underlying.symbol
        if isinstance(notice, notices.Reentered):
            why, part_of_a_block = None, notice.by_staff
        else:
            why, part_of_a_block = notice.why, notice.cause in STAFF_ONLY
            self.purges[kind_of(notice)][subject] += 1
            if notice.cause in TRIGGERS:
                # A timer for this instant runs once the rules have seen the purge too.
                self.engine.set_timer(notice.time, self._sample_triggers)
        if not part_of_a_block:
            self._note(notice)
        self.mark_counts[subject] += 1
        if len(self.marks[subject]) < MAX_MARKS:
            self.marks[subject].append(Mark(notice.time, why, kind_of(notice)))
        self._resample(badge, underlying)

    def _note(self, notice: notices.Notice) -> None:
        self.decision_count += 1
        if len(self.decisions) < MAX_DECISIONS:
            self.decisions.append(notice)

    def _resample(self, badge: Badge, underlying: Underlying) -> None:
        if (badge.id, underlying.symbol) in self.traces:
            self._sample(badge, underlying)

    def _sample(self, badge: Badge, underlying: Underlying, uncounted: int = 0) -> None:
        """`uncounted` are contracts that the contract limit, which runs later, has yet to add."""
        subject, now = (badge.id, underlying.symbol), self.engine.now
        for counter in self.engine.pipeline.class_counters(badge, underlying):
            trace = self.traces[subject][counter.rule]
            trace.window = counter.window
            late = uncounted if counter.rule == ContractLimit.rule else 0
            trace.add(now, counter.value + late, counter.limit)
        # One timer at a time looks again when the oldest fill leaves the window.
        times, window = self._fill_times[subject], badge.limits(underlying).window
        while times and times[0] + window <= now:
            times.popleft()
        if times and self._next_expiry.get(subject) != times[0] + window:
            self._next_expiry[subject] = times[0] + window
            self.engine.set_timer(times[0] + window, partial(self._sample, badge, underlying))

    def _sample_triggers(self) -> None:
        now = self.engine.now
        for counter in self.engine.pipeline.counters():
            subject = counter.subject, ""
            if counter.rule == MultiTrigger.rule and (counter.value or subject in self.traces):
                trace = self.traces[subject][counter.rule]
                if counter.value > (trace.points[-1].value if trace.points else 0):
                    self.engine.set_timer(now + (counter.window or 0), self._sample_triggers)
                trace.window = counter.window
                trace.add(now, counter.value, counter.limit)
