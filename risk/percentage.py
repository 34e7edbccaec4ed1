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
        rounding = abs(window.calls.net_score) + abs(window.puts.net_score) + SCORE_UNIT // 2
        # Each running score is short by less than one unit. Only when that could tip the
        # rounding are the fills added up again as exact fractions.
        doubt = len(window.fills)
        if (rounding - doubt) // SCORE_UNIT == (rounding + doubt) // SCORE_UNIT:
            return rounding // SCORE_UNIT
        return int(_issue_percentage(_scores(window)) + Fraction(1, 2))

    def arithmetic(self, window: Window) -> tuple[str, list[object]]:
        scores = _scores(window)
        figures = [*scores, _issue_percentage(scores)]
        template = "calls |{} bought - {} sold| + puts |{} bought - {} sold| = {}%"
        return template, [format_fixed(round(figure * 100), 2) for figure in figures]


def _scores(window: Window) -> list[Fraction]:
    """Calls bought, calls sold, puts bought, puts sold."""
    scores = {(call, side): Fraction(0) for call in (True, False) for side in (BUY, SELL)}
    for fill in window.fills:
        scores[fill.book.instrument.call, fill.side] += Fraction(100 * fill.quantity, fill.base)
    return list(scores.values())


def _issue_percentage(scores: list[Fraction]) -> Fraction:
    return abs(scores[0] - scores[1]) + abs(scores[2] - scores[3])
