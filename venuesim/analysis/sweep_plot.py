"""A what-if's rows as a page of plots: purges and time out of the market, by the swept value."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from venuesim.analysis.pages import template
from venuesim.analysis.plot import FRAME, tick_step

Row = dict[str, Any]

MAX_SECTIONS = 24
# As many as the page has colours for.
MAX_LINES = 6
_MOST_LABELS = 10
_MEASURES = {"purges": "Purges", "seconds_out": "Seconds out of the market"}


class Chart:
    """One measure. The values lie evenly, in the order given, since `none` has no other place."""

    def __init__(self, measure: str, key: str, lines: dict[str, list[Row]]) -> None:
        self.title = _MEASURES[measure]
        values = [row[key] for row in next(iter(lines.values()))]
        self._count = len(values)
        highest = int(max(row[measure] for rows in lines.values() for row in rows))
        step = tick_step(highest)
        self._ceiling = (highest // step + 1) * step
        self.value_ticks = [(self._y(each), each) for each in range(0, self._ceiling + 1, step)]
        stride = -(-len(values) // _MOST_LABELS)
        self.labels = [(self._x(at), value) for at, value in enumerate(values)][::stride]
        self.lines = [
            [
                (self._x(at), self._y(row[measure]), f"{key} = {row[key]}: {row[measure]}")
                for at, row in enumerate(rows)
            ]
            for rows in lines.values()
        ]

    def _x(self, index: int) -> float:
        span = FRAME.right - FRAME.left - 24
        return round(FRAME.left + 12 + span * index / max(self._count - 1, 1), 1)

    def _y(self, value: float) -> float:
        return round(FRAME.bottom - (FRAME.bottom - FRAME.top) * value / self._ceiling, 1)


def render_sweep(title: str, rows: list[Row], keys: list[str], note: str) -> str:
    """The first of `keys` that varies goes along the axis. The others' values each get a line."""
    key, *others = [each for each in keys if len({row[each] for row in rows}) > 1] or keys
    sections: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        subject = row["badge"] + (f" in {row['class']}" if "class" in row else "")
        sections[subject][", ".join(f"{each} = {row[each]}" for each in others)].append(row)

    def purges(subject: str) -> int:
        return sum(row["purges"] for line in sections[subject].values() for row in line)

    shown = sorted(sections, key=purges, reverse=True)[:MAX_SECTIONS]
    names = list(sections[shown[0]])
    charts = {
        subject: [
            Chart(measure, key, {name: sections[subject][name] for name in names[:MAX_LINES]})
            for measure in _MEASURES
        ]
        for subject in shown
    }
    return template("venuesim.analysis", "sweep.html").render(
        title=title,
        note=note,
        key=key,
        frame=FRAME,
        charts=charts,
        names=names[:MAX_LINES] if others else [],
        lines_left_out=len(names[MAX_LINES:]),
        sections_left_out=len(sections) - len(shown),
    )
