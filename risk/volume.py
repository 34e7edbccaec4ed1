"""Volume-Based Threshold (SR-NASDAQ-2015-061). Optional.

Purge when the contracts in the window, over all series and both sides with no netting, equal or
exceed the limit.
"""

from venuesim.engine.members import Limits
from venuesim.risk.windows import Window, WindowThreshold


class VolumeThreshold(WindowThreshold):
    rule = "volume threshold"

    def limit(self, limits: Limits) -> int | None:
        return limits.volume

    def measure(self, window: Window) -> int:
        return window.calls.bought + window.calls.sold + window.puts.bought + window.puts.sold

    def arithmetic(self, window: Window) -> tuple[str, list[object]]:
        return "{:sum} contracts", [[fill.quantity for fill in window.fills]]
