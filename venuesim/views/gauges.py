"""The console's thresholds panel: which badges and classes need a look, the most urgent first.

A large venue has far more pairs than could be measured several times a second. Only those that
are purged or have something counted can be urgent, so only those are ranked.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import chain, islice, takewhile

from venuesim.config.typed import to_plain
from venuesim.engine.book import Underlying
from venuesim.engine.engine import Engine
from venuesim.engine.members import Badge, Firm
from venuesim.flow.simulated import is_simulated
from venuesim.risk.multi_trigger import MultiTrigger
from venuesim.risk.windows import FillWindows
from venuesim.views.state import Json, counter_view, limits_view

MAX_RANKED = 200

Pair = tuple[Badge, Underlying]

# One disconnect or kill covers many classes at once, and would bury the rest.
_PURGED = ("threshold", "contract_limit", "requested")


class Gauges:
    def __init__(self, engine: Engine, most: int) -> None:
        self._engine = engine
        self._most = most
        self._classes = sorted(engine.listings.classes.values(), key=lambda each: each.symbol)
        hooks = engine.pipeline.hooks
        [self._windows] = [hook for hook in hooks if type(hook) is FillWindows]
        [self._multi_trigger] = [hook for hook in hooks if type(hook) is MultiTrigger]

    def by_class(self, firms: dict[str, Firm], chosen: Underlying | None, words: list[str]) -> Json:
        """Each of `words` must begin the name of a row's badge, firm or class."""
        badges = [badge for firm in firms.values() for badge in firm.badges.values()]
        # What is left for the class to match.
        wanted = {badge: _unmatched(words, badge.id, badge.firm.id) for badge in badges}

        def first(most: int, pairs: Iterable[Pair]) -> Iterator[Pair]:
            known = (pair for pair in pairs if pair[0] in wanted)
            return islice((p for p in known if not _unmatched(wanted[p[0]], p[1].symbol)), most)

        purged = (
            (block.badge, block.underlying)
            for block in reversed(self._engine.blocks.standing)
            if block.badge and block.underlying and block.cause.name.lower() in _PURGED
        )
        counted = ((b, each) for b in badges for each, count in b.contracts.items() if count)
        in_chosen = [(b, chosen) for b in badges] if chosen and not chosen.is_stock else []
        quoting = ((badge, each) for badge in badges for each in badge.quoting_times)
        blocked_first = sorted(badges, key=lambda b: not any(None in t.blocks for t in b.traders))
        others = (
            (badge, each) for badge in blocked_first for each in self._starting(wanted[badge])
        )
        pairs = chain(
            first(self._most, purged),
            first(MAX_RANKED, self._windows.counting()),
            first(MAX_RANKED, counted),
            first(self._most, in_chosen),
            first(self._most, quoting),
            first(self._most + 1, others),
        )
        rows = [self._row(*pair) for pair in dict.fromkeys(pairs)]
        rows.sort(key=lambda row: _urgency(row, chosen))
        return {"rows": rows[: self._most], "more": len(rows) > self._most}

    def others(self, firms: dict[str, Firm], words: list[str]) -> Json:
        """The counters that are not kept by badge and class."""
        rows = [
            counter_view(each)
            for each in self._engine.pipeline.counters()
            if each.firm in firms
            and not _unmatched(words, str(each.subject), each.firm, str(each.underlying or ""))
        ]
        rows.sort(key=_share, reverse=True)
        return {"rows": rows[: self._most], "more": len(rows) > self._most}

    def multi_triggers(self, firms: dict[str, Firm]) -> list[Json]:
        """Each as the command that would set it, with the badges that it covers."""
        views = []
        for setting in self._multi_trigger.settings():
            if firm := firms.get(setting.firm):
                group = firm.groups[setting.group].badges if setting.group else []
                covered = [badge.id for badge in group] or [str(setting.badge)]
                views.append({**to_plain(setting), "badges": covered})
        return views

    def _starting(self, words: list[str]) -> Iterator[Underlying]:
        prefix = max(words, key=len, default="")
        start = bisect_left(self._classes, prefix, key=lambda each: each.symbol)
        near = self._classes[start : start + self._most + 1]
        return takewhile(lambda each: each.symbol.startswith(prefix), near)

    def _row(self, badge: Badge, underlying: Underlying) -> Json:
        counters = self._engine.pipeline.class_counters(badge, underlying)
        quoting_time = badge.quoting_times.get(underlying)
        return {
            "firm": badge.firm.id,
            "badge": badge.id,
            "simulated": is_simulated(badge),
            "underlying": underlying.symbol,
            "limits": limits_view(badge.limits(underlying)),
            "counters": [counter_view(counter) for counter in counters],
            "two_sided_series": quoting_time.two_sided_series if quoting_time else 0,
            "blocked": [
                block.cause.name.lower()
                for scope in (None, underlying)
                for trader in badge.traders
                for block in trader.blocks.get(scope, ())
            ],
        }


def _unmatched(words: list[str], *names: str) -> list[str]:
    return [word for word in words if not any(name.upper().startswith(word) for name in names)]


def _share(counter: Json) -> float:
    return float(counter["value"] / counter["limit"]) if counter["limit"] else 0.0


def _urgency(row: Json, chosen: Underlying | None) -> tuple[object, ...]:
    return (
        not any(cause in _PURGED for cause in row["blocked"]),
        -max(map(_share, row["counters"]), default=0.0),
        not row["two_sided_series"],
        not row["blocked"],
        chosen is None or row["underlying"] != chosen.symbol,
        row["underlying"],
        row["badge"],
    )
