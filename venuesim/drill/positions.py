"""What the client says it holds, against what it has traded."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

from venuesim.config.files import read_text
from venuesim.engine.instruments import Catalog, Instrument
from venuesim.engine.units import InputError, decimal_text, parse_fixed

_MOST_LISTED = 20


@dataclass(frozen=True)
class Fill:
    # Negative for a sale.
    quantity: int
    text: str


@dataclass(frozen=True)
class Difference:
    summary: str
    fills: list[str]


class Ledger:
    """The client's fills by instrument. A strategy's are held as its legs'."""

    def __init__(self) -> None:
        self.fills: dict[str, list[Fill]] = defaultdict(list)
        self.days = 0
        self._carried: dict[str, int] = {}

    def turn_day(self, days: int) -> None:
        self.days = days
        self._carried = {name: _net(fills) for name, fills in self.fills.items()}

    def differences(self, path: Path, catalog: Catalog) -> list[Difference]:
        try:
            claimed = _read(path, catalog)
        except InputError as error:
            return [Difference(f"its positions cannot be read: {error}", [])]
        # Overnight a client may keep its positions, or start from none as a new process does.
        today = {name: _net(f) - self._carried.get(name, 0) for name, f in self.fills.items()}
        if all(claimed[name] == today.get(name, 0) for name in {*claimed, *today}):
            return []
        return [
            _explain(name, claimed[name], fills)
            for name in sorted({*claimed, *self.fills})
            if claimed[name] != _net(fills := self.fills.get(name, []))
        ]


def _read(path: Path, catalog: Catalog) -> Counter[str]:
    try:
        given = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"not JSON: {error}") from None
    if not isinstance(given, dict):
        raise InputError('write an object, such as {"XYZ-110C": -200}')
    claimed: Counter[str] = Counter()
    for name, value in given.items():
        try:
            quantity = parse_fixed(decimal_text(value), 0, "whole number")
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        instrument = _instrument(name, catalog)
        for leg in instrument.legs:
            claimed[leg.instrument.symbol] += quantity * leg.side * leg.ratio
        if not instrument.legs:
            claimed[instrument.symbol] += quantity
    return claimed


def _instrument(name: str, catalog: Catalog) -> Instrument:
    if name.isascii() and name.isdecimal() and len(name) < 12 and int(name) in catalog.options:
        return catalog.options[int(name)]
    return catalog.find(name)


def _net(fills: list[Fill]) -> int:
    return sum(fill.quantity for fill in fills)


def _explain(name: str, claimed: int, fills: list[Fill]) -> Difference:
    """The usual slips: a fill missed or counted twice, a lost tail, a replay counted again."""
    excess, summary = claimed - _net(fills), f"{name}: it says {claimed}, and holds {_net(fills)}"

    def because(cause: str, culprits: list[Fill]) -> Difference:
        return Difference(f"{summary}; {cause}", [each.text for each in culprits[-_MOST_LISTED:]])

    for fill in reversed(fills):
        if abs(fill.quantity) == abs(excess):
            slip = "counted twice" if fill.quantity == excess else "missed"
            return because(f"that is as if a fill of {abs(excess)} was {slip}", [fill])
    for count, total in enumerate(accumulate(fill.quantity for fill in fills), 1):
        if total == claimed:
            return because("that is as if it missed all of these", fills[count:])
        if total and excess % total == 0 and excess // total > 0:
            return because(
                f"that is as if it counted these {excess // total + 1} times", fills[:count]
            )
    return because("these are its fills" if fills else "it has had no fills", fills)
