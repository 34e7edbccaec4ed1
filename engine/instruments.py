"""What can be traded: stocks, option series and strategies, their increments and their names."""

from __future__ import annotations

import re
from datetime import date
from enum import Enum
from typing import Final, NamedTuple

from venuesim.engine.units import CENT, DOLLAR, InputError, format_fixed, parse_price, suggestion

# A side is a sign, so that one comparison serves both: `side * price` is higher when keener.
BUY: Final = 1
SELL: Final = -1

ROUND_LOT: Final = 100
# The shares that one option contract is for, unless its listing says otherwise.
STANDARD_MULTIPLIER: Final = 100

_SHORT_NAME: Final = re.compile(r"([A-Z0-9.]+)-(?:([0-9]{6})-)?\$?([0-9.,]+)([CP])")
_OSI_NAME: Final = re.compile(r"([A-Z0-9.]{1,6}) *([0-9]{6})([CP])([0-9]{8})")
_LEG_NAME: Final = re.compile(r"([+-])(?:([0-9]{1,5})\*)?(.+)")


class Market(Enum):
    EQUITIES = "equities"
    OPTIONS = "options"


class Increments:
    """Prices step by `below` under `boundary`, and by `above` from it up."""

    def __init__(self, below: int, boundary: int, above: int) -> None:
        self.below = below
        self.boundary = boundary
        self.above = above

    def at(self, price: int) -> int:
        return self.below if price < self.boundary else self.above

    def round_away(self, side: int, price: int) -> int:
        """The nearest allowed price that is no keener: down for a bid, up for an offer."""
        step = self.at(price)
        return side * (side * price // step) * step


STOCK: Final = Increments(1, DOLLAR, CENT)
STANDARD: Final = Increments(5 * CENT, 3 * DOLLAR, 10 * CENT)
PENNY: Final = Increments(CENT, 3 * DOLLAR, 5 * CENT)
ALL_PENNY: Final = Increments(CENT, 0, CENT)


class Leg(NamedTuple):
    instrument: Instrument
    side: int
    ratio: int


class Series(NamedTuple):
    """What tells one option series from another, whether or not it is listed."""

    root: str
    expiry: date
    strike: int
    call: bool


class Instrument:
    """A stock, an option series (it has an expiry) or a strategy (it has legs)."""

    def __init__(
        self,
        id: int,
        root: str,
        increments: Increments,
        *,
        tier: int = 0,
        previous_close: int = 0,
        expiry: date | None = None,
        strike: int = 0,
        call: bool = False,
        legs: tuple[Leg, ...] = (),
        multiplier: int = STANDARD_MULTIPLIER,
    ) -> None:
        self.id = id
        self.root = root
        self.increments = increments
        self.tier = tier
        self.previous_close = previous_close
        self.expiry = expiry
        self.strike = strike
        self.call = call
        self.legs = legs
        self.market = Market.OPTIONS if expiry or legs else Market.EQUITIES
        self.multiplier: int = (
            legs[0].instrument.multiplier if legs else multiplier if expiry else 1
        )
        self.symbol = "/".join(map(_leg_name, legs)) or (self.name(False) if expiry else root)

    def expiration(self) -> date:
        if self.expiry is None:
            raise TypeError(f"{self.symbol} is not an option series")
        return self.expiry

    def name(self, dated: bool) -> str:
        """A series as `XYZ-110C`, or as `XYZ-270115-110C` where expiries must be told apart."""
        expiry = f"{self.expiry:%y%m%d}-" if dated else ""
        return f"{self.root}-{expiry}{format_fixed(self.strike, 4)}{'C' if self.call else 'P'}"


def _leg_name(leg: Leg) -> str:
    ratio = f"{leg.ratio}*" if leg.ratio > 1 else ""
    return f"{'+' if leg.side == BUY else '-'}{ratio}{leg.instrument.symbol}"


def _strategy_key(legs: tuple[Leg, ...]) -> tuple[tuple[int, int, int], ...]:
    return tuple(sorted((leg.instrument.id, leg.side, leg.ratio) for leg in legs))


def split_legs(name: str) -> list[tuple[str, int, int]]:
    """The name, side and ratio of each leg in a strategy's name."""
    legs = []
    for part in name.split("/"):
        match = _LEG_NAME.fullmatch(part)
        if not match:
            raise InputError(f"{part!r} is not a leg such as +XYZ-100C or -2*XYZ-110C")
        legs.append((match[3], BUY if match[1] == "+" else SELL, int(match[2] or 1)))
    return legs


def split_series(name: str) -> tuple[str, str, int, bool] | None:
    """The root, the expiry as YYMMDD or blank, the strike, and whether it is a call."""
    if short := _SHORT_NAME.fullmatch(name):
        return short[1], short[2] or "", parse_price(short[3]), short[4] == "C"
    if osi := _OSI_NAME.fullmatch(name):
        return osi[1], osi[2], int(osi[4]) * 10, osi[3] == "C"
    return None


class Catalog:
    """Finds instruments by the names that people and protocols give them."""

    def __init__(self) -> None:
        self.stocks: dict[str, Instrument] = {}
        # Series and strategies share one range of ids.
        self.options: dict[int, Instrument] = {}
        self._series: dict[tuple[str, int, bool], list[Instrument]] = {}
        self._strategies: dict[tuple[tuple[int, int, int], ...], Instrument] = {}

    def add(self, instrument: Instrument) -> None:
        if instrument.market is Market.EQUITIES:
            self.stocks[instrument.symbol] = instrument
            return
        self.options[instrument.id] = instrument
        if instrument.legs:
            self._strategies[_strategy_key(instrument.legs)] = instrument
            return
        twins = self._series.setdefault((instrument.root, instrument.strike, instrument.call), [])
        twins.append(instrument)
        if len(twins) > 1:
            twins[0].symbol = twins[0].name(True)
            instrument.symbol = instrument.name(True)

    def series(self, root: str, expiry: date, strike: int, call: bool) -> Instrument | None:
        twins = self._series.get((root, strike, call), [])
        return next((twin for twin in twins if twin.expiry == expiry), None)

    def strategy(self, legs: tuple[Leg, ...]) -> Instrument | None:
        """The strategy with these legs, in whatever order."""
        return self._strategies.get(_strategy_key(legs))

    def legs(self, name: str) -> tuple[Leg, ...]:
        """The legs of a name such as `+XYZ-100C/-2*XYZ-110C`."""
        return tuple(Leg(self.find(leg), side, ratio) for leg, side, ratio in split_legs(name))

    def identify(self, name: str) -> Series:
        """A name that gives the expiry says it all. Any other must be in the catalog."""
        parts = split_series(name.strip().upper())
        if parts is not None and parts[1]:
            try:
                return Series(parts[0], date.fromisoformat(f"20{parts[1]}"), parts[2], parts[3])
            except ValueError:
                raise InputError(f"{name}: {parts[1]} is not a date as YYMMDD") from None
        if not self.options:
            raise InputError(f"name {name} as a series with its expiry, as in XYZ-270115-110C")
        found = self.find(name)
        if found.expiry is None:
            raise InputError(f"{name} is not an option series")
        return Series(found.root, found.expiry, found.strike, found.call)

    def find(self, name: str) -> Instrument:
        name = name.strip().upper()
        if name in self.stocks:
            return self.stocks[name]
        if name.startswith(("+", "-")):
            strategy = self.strategy(self.legs(name))
            if strategy is None:
                raise InputError(
                    f"strategy {name} has not been defined; "
                    f"first send `define {name}` on an SQF or OTTO port"
                )
            return strategy
        found = self._matching_series(name)
        if len(found) > 1:
            raise InputError(f"{name} has {len(found)} expiries; name one, as in {found[0].symbol}")
        if not found:
            near = [each.symbol for each in self.options.values() if each.root[:1] == name[:1]]
            hint = suggestion(name, [*self.stocks, *near[:2000]])
            raise InputError(f"unknown instrument {name}{hint}")
        return found[0]

    def _matching_series(self, name: str) -> list[Instrument]:
        parts = split_series(name)
        if parts is None:
            return []
        root, expiry, strike, call = parts
        twins = self._series.get((root, strike, call), [])
        return [twin for twin in twins if not expiry or f"{twin.expiry:%y%m%d}" == expiry]
