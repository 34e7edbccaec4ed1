"""Delta threshold (a later rule, carried by SQF's `AE`). Optional.

Purge when |calls bought + puts sold - calls sold - puts bought|, in contracts over the window,
is above the limit.
"""

from venuesim.engine.members import Limits
from venuesim.risk.windows import Window, WindowThreshold


class DeltaThreshold(WindowThreshold):
    rule = "delta threshold"

    def limit(self, limits: Limits) -> int | None:
        return limits.delta

    def measure(self, window: Window) -> int:
        return abs(window.calls.bought + window.puts.sold - window.calls.sold - window.puts.bought)

    def breaches(self, window: Window, limit: int) -> bool:
        return self.measure(window) > limit

    def arithmetic(self, window: Window) -> tuple[str, list[object]]:
        calls, puts = window.calls, window.puts
        template = "|{} calls bought + {} puts sold - {} calls sold - {} puts bought| = {}"
        return template, [calls.bought, puts.sold, calls.sold, puts.bought, self.measure(window)]
