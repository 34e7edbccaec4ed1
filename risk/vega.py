"""Vega threshold (a later rule, carried by SQF's `AE`). Optional.

Purge when |bought - sold|, in contracts over the window, is above the limit.
"""

from venuesim.engine.members import Limits
from venuesim.risk.windows import Window, WindowThreshold


class VegaThreshold(WindowThreshold):
    rule = "vega threshold"

    def limit(self, limits: Limits) -> int | None:
        return limits.vega

    def measure(self, window: Window) -> int:
        return abs(window.calls.bought + window.puts.bought - window.calls.sold - window.puts.sold)

    def breaches(self, window: Window, limit: int) -> bool:
        return self.measure(window) > limit

    def arithmetic(self, window: Window) -> tuple[str, list[object]]:
        calls, puts = window.calls, window.puts
        bought, sold = calls.bought + puts.bought, calls.sold + puts.sold
        return "|{} bought - {} sold| = {}", [bought, sold, self.measure(window)]
