"""Splitting a strategy's net price into leg prices that lie inside the legs' own markets."""

from __future__ import annotations

from math import gcd
from typing import Final

from venuesim.engine.units import CENT

# Odd ratios can leave no split at all, and proving that must not stall the venue.
_MAX_TRIES: Final = 20_000


def split_net_price(
    net: int, weights: list[int], bounds: list[tuple[int, int]]
) -> list[int] | None:
    """Whole-cent prices within `bounds` whose weighted sum is `net`, or None.

    A weight is a leg's ratio, negative for a leg that is sold. Each leg is placed about as far
    across its own market as the net price is across the strategy's.
    """
    # An away quote may be finer than a cent.
    bounds = [(low + -low % CENT, high - high % CENT) for low, high in bounds]
    # Work in cents, counted from the end of each market that makes the strategy cheapest.
    starts = [
        low if weight > 0 else high for weight, (low, high) in zip(weights, bounds, strict=True)
    ]
    widths = [(high - low) // CENT for low, high in bounds]
    if min(widths) < 0:
        return None
    cheapest = sum(weight * start for weight, start in zip(weights, starts, strict=True))
    excess = (net - cheapest) // CENT
    steps = _Search([abs(weight) for weight in weights], widths).spread(0, excess)
    if steps is None:
        return None
    return [
        start + (step if weight > 0 else -step) * CENT
        for weight, start, step in zip(weights, starts, steps, strict=True)
    ]


class _Search:
    def __init__(self, ratios: list[int], widths: list[int]) -> None:
        self._ratios = ratios
        self._widths = widths
        self._tries = 0

    def spread(self, leg: int, excess: int) -> list[int] | None:
        """Steps for this leg and the later ones that use up exactly `excess`."""
        ratios, widths = self._ratios[leg:], self._widths[leg:]
        if not ratios:
            return [] if excess == 0 else None
        room = sum(ratio * width for ratio, width in zip(ratios, widths, strict=True))
        if not 0 <= excess <= room or excess % gcd(*ratios):
            return None
        later = room - ratios[0] * widths[0]
        least, most = max(0, -((later - excess) // ratios[0])), min(widths[0], excess // ratios[0])
        fair = min(max(widths[0] * excess // max(room, 1), least), most)
        for distance in range(most - least + 1):
            for step in (fair + distance, fair - distance) if distance else (fair,):
                self._tries += 1
                if self._tries > _MAX_TRIES:
                    return None
                if least <= step <= most:
                    rest = self.spread(leg + 1, excess - ratios[0] * step)
                    if rest is not None:
                        return [step, *rest]
        return None
