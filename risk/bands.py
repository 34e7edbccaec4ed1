"""A table of percentage bands by price and tier, as LULD and Limit Order Protection both use."""

from typing import Final

from venuesim.risk.settings import BandRow

# Widths are in $0.0001 times this, so that a percentage of any price is a whole number.
EXACT: Final = 10_000


class Band:
    def __init__(self, row: BandRow, wide: bool) -> None:
        self.from_price = int(row.from_price)
        self.percent = int(row.wide_percent if wide else row.percent)
        self.cap = int((row.wide_cap if wide else row.cap) or 0)

    def width(self, reference: int) -> int:
        """How far from the reference the band reaches, in units of 1/EXACT."""
        width = reference * self.percent
        return min(width, self.cap * EXACT) if self.cap else width


class BandTable:
    def __init__(self, rows: tuple[BandRow, ...]) -> None:
        self._usual = _by_tier(rows, wide=False)
        self._wide = _by_tier(rows, wide=True)

    def band(self, tier: int, price: int, wide: bool) -> Band:
        for band in (self._wide if wide else self._usual)[tier - 1]:
            if price >= band.from_price:
                return band
        raise LookupError(f"no band for tier {tier} at {price}")


def _by_tier(rows: tuple[BandRow, ...], wide: bool) -> list[list[Band]]:
    return [[Band(row, wide) for row in rows if tier in row.tiers()] for tier in (1, 2)]
