"""Plausible prices for background flow. Integers only, so a seed means the same on any machine."""

from math import isqrt
from random import Random
from typing import Final

from venuesim.engine.book import Book
from venuesim.engine.instruments import Instrument
from venuesim.engine.units import HOUR

_TRADING_YEAR: Final = 252 * 13 * HOUR // 2
# Volatility is in hundredths of a percent.
_WHOLE: Final = 100_00
_FINE: Final = 1_000_000_000


class Walk:
    """The price that the flow believes a stock, or a class's underlying, is worth."""

    def __init__(self, price: int, now: int) -> None:
        # Far finer than a price, or a cheap stock's small steps would all round to nothing.
        self._exact = price * _FINE
        # When it last moved. A shock puts this in the future, and it then stands until then.
        self.since = now

    @property
    def price(self) -> int:
        return (self._exact + _FINE // 2) // _FINE

    def move_to(self, price: int) -> None:
        if price != self.price:
            self._exact = price * _FINE

    def step(self, volatility: int, elapsed: int, random: Random) -> None:
        """Move at random, with this yearly volatility."""
        deviation = self._exact * volatility * isqrt(elapsed * _FINE**2 // _TRADING_YEAR)
        # A uniform draw on +-1732 has a standard deviation of 1000.
        change = deviation * random.randint(-1732, 1732) // (_WHOLE * _FINE * 1000)
        self._exact = max(self._exact + change, _FINE)


def market_price(stock: Book) -> int:
    """The national midpoint, else the last sale, else the previous close."""
    if stock.bid and stock.ask:
        return (stock.bid + stock.ask) // 2
    return stock.last_sale or stock.instrument.previous_close


def option_value(series: Instrument, spot: int, volatility: int, days: int) -> int:
    """Intrinsic value, rounded off by a hyperbola through the usual at-the-money estimate."""
    at_the_money = (
        4 * spot * volatility * isqrt(max(days, 1) * _FINE**2 // 365) // (10 * _WHOLE * _FINE)
    )
    moneyness = spot - series.strike if series.call else series.strike - spot
    return (isqrt(moneyness**2 + 4 * at_the_money**2) + moneyness) // 2
