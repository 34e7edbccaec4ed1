"""Plausible prices for background flow. Integers only, so a seed means the same on any machine."""

from math import isqrt
from random import Random
from typing import Final

from venuesim.engine.instruments import Instrument
from venuesim.engine.units import CENT, HOUR

_TRADING_YEAR: Final = 252 * 13 * HOUR // 2
# Volatility is in hundredths of a percent.
_WHOLE: Final = 100_00
_FINE: Final = 1_000_000


def walk(price: int, volatility: int, elapsed: int, random: Random) -> int:
    """A step of a random walk with this yearly volatility."""
    # A uniform draw on +-1732 has a standard deviation of 1000.
    deviation = price * volatility * isqrt(elapsed * _FINE**2 // _TRADING_YEAR)
    scale = _WHOLE * _FINE * 1000
    return max(price + (deviation * random.randint(-1732, 1732) + scale // 2) // scale, 2 * CENT)


def option_value(series: Instrument, spot: int, volatility: int, days: int) -> int:
    """Intrinsic value, rounded off by a hyperbola through the usual at-the-money estimate."""
    at_the_money = (
        4 * spot * volatility * isqrt(max(days, 1) * _FINE**2 // 365) // (10 * _WHOLE * _FINE)
    )
    moneyness = spot - series.strike if series.call else series.strike - spot
    return (isqrt(moneyness**2 + 4 * at_the_money**2) + moneyness) // 2
