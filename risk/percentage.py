"""Percentage-Based Threshold (the Risk Monitor Mechanism; see SR-NASDAQ-2015-061). Mandatory.

Each fill scores its share of that side's size just before, plus that side's unexpired earlier
fills. The issue percentage is |calls bought - calls sold| + |puts bought - puts sold| in those
scores. Purge when it, rounded half up, reaches the limit.
"""

from fractions import Fraction

from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.members import UNREACHABLE, Limits
from venuesim.engine.units import format_fixed
from venuesim.risk.windows import SCORE_UNIT, Window, WindowThreshold


class PercentageThreshold(WindowThreshold):
    rule = "percentage threshold"

    def limit(self, limits: Limits) -> int | None:
        return None if limits.percentage == UNREACHABLE else limits.percentage

    def measure(self, window: Window) -> int:
        least, most = _bounds(window)
        if least == most:
            return least
        return int(_issue_percentage(_scores(window)) + Fraction(1, 2))

    def breaches(self, window: Window, limit: int) -> bool:
        # Exact halves are common, and only the one just under the limit is worth a recount.
        return _bounds(window)[1] >= limit and self.measure(window) >= limit

    def arithmetic(self, window: Window) -> tuple[str, list[object]]:
        scores = _scores(window)
        figures = [*scores, _issue_percentage(scores)]
        template = "calls |{} bought - {} sold| + puts |{} bought - {} sold| = {}%"
        return template, [format_fixed(round(figure * 100), 2) for figure in figures]


def _bounds(window: Window) -> tuple[int, int]:
    """The least and the most that it can round to: each running score is short by under a unit."""
    rounding = abs(window.calls.net_score) + abs(window.puts.net_score) + SCORE_UNIT // 2
    doubt = len(window.fills)
    return (rounding - doubt) // SCORE_UNIT, (rounding + doubt) // SCORE_UNIT


def _scores(window: Window) -> list[Fraction]:
    """Calls bought, calls sold, puts bought, puts sold."""
    scores = {(call, side): Fraction(0) for call in (True, False) for side in (BUY, SELL)}
    for fill in window.fills:
        scores[fill.book.instrument.call, fill.side] += Fraction(100 * fill.quantity, fill.base)
    return list(scores.values())


def _issue_percentage(scores: list[Fraction]) -> Fraction:
    return abs(scores[0] - scores[1]) + abs(scores[2] - scores[3])
