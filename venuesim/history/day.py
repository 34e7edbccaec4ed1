"""A recorded day as a whole: its events, its checksum, and what it says of itself."""

from __future__ import annotations

import contextlib
import datetime
import re
import zlib
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from venuesim.engine.day import OPEN
from venuesim.engine.units import MINUTE, SECOND, InputError, suggestion
from venuesim.history import lobster
from venuesim.history.events import Kind, Recorded
from venuesim.history.itch import ItchReader
from venuesim.history.source import Format, opened

# A file this small is read to its end at once, so that a fault in it is told before the start.
_SMALL = 16 << 20
# How many of a stock's orders are looked at for a trade, to check its first price by.
_LOOKED_AT = 200
_LOBSTER_NAME = re.compile(r"([A-Za-z][A-Za-z0-9.+=^*-]{0,7})_[0-9]{4}-[0-9]{2}-[0-9]{2}")
_DATES = (
    re.compile(r"(?<![0-9])(?P<y>20[0-9]{2})-?(?P<m>[0-9]{2})-?(?P<d>[0-9]{2})(?![0-9])"),
    re.compile(r"(?<![0-9])(?P<m>[0-9]{2})(?P<d>[0-9]{2})(?P<y>20[0-9]{2})(?![0-9])"),
    re.compile(r"^S(?P<m>[0-9]{2})(?P<d>[0-9]{2})(?P<y>[0-9]{2})-"),
)


@dataclass
class Listing:
    tier: int = 1
    # 0 if the file has none.
    first_price: int = 0


@dataclass
class Survey:
    date: datetime.date | None
    start: int = 0
    stocks: dict[str, Listing] = field(default_factory=dict)


def is_partial(path: Path) -> bool:
    """Whether it covers only the best levels, so that some of its orders are never seen to go."""
    with opened(path) as source:
        return source.format is Format.TEXT


def read_events(path: Path, symbols: Collection[str] | None) -> Iterator[Recorded]:
    """In time order, streamed. Raises InputError, naming the file and the place."""
    if not is_partial(path):
        return _as_recorded(path, symbols)
    missing = lobster.never_added(_as_recorded(path, symbols))
    return lobster.completed(_as_recorded(path, symbols), missing)


def _as_recorded(path: Path, symbols: Collection[str] | None) -> Iterator[Recorded]:
    with opened(path) as source:
        if source.format is Format.TEXT:
            yield from lobster.rows(source, _lobster_symbol(path, symbols))
        else:
            yield from ItchReader(source, symbols).events()


def _lobster_symbol(path: Path, symbols: Collection[str] | None) -> str:
    named = _LOBSTER_NAME.match(path.name)
    if named and (not symbols or list(symbols) == [named[1].upper()]):
        return named[1].upper()
    if named:
        raise InputError(f"its name says that it holds only {named[1].upper()}")
    if symbols is None or len(symbols) != 1:
        raise InputError(
            "this is text, so it can only be a LOBSTER message file. Name it as in "
            "AAPL_2012-06-21_..., or give its one stock as the symbols"
        )
    return next(iter(symbols))


def checksum(path: Path) -> str:
    try:
        stat = path.stat()
        return _checksum(path.resolve(), stat.st_size, stat.st_mtime_ns)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


@lru_cache(maxsize=8)
def _checksum(path: Path, size: int, modified: int) -> str:
    crc = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 22):
            crc = zlib.crc32(chunk, crc)
    return f"crc32:{crc:08x}:{size}"


def survey(path: Path, symbols: Collection[str]) -> Survey:
    """With no symbols, every stock that has been named by five minutes into the trading."""
    found, prices = Survey(_date_in(path.name)), _FirstPrices()
    checksum(path)
    whole, listed_at, began = path.stat().st_size <= _SMALL, None, None
    for event in _as_recorded(path, symbols or None):
        if event.symbol:
            listing = found.stocks.setdefault(event.symbol, Listing())
            listing.tier = event.tier or listing.tier
        listed_at = event.time if listed_at is None else listed_at
        if prices.see(event) and began is None:
            began = event.time
        if not whole and began is not None:
            late = event.time > max(began, OPEN) + 5 * MINUTE
            if len(prices.settled) == len(symbols) if symbols else late:
                break
    for symbol in symbols:
        if symbol not in found.stocks:
            raise InputError(f"{path}: it has no stock {symbol}{_hint(path, symbol, whole)}")
    if not found.stocks:
        raise InputError(f"{path}: it has no messages about any stock")
    for symbol, price in prices.first.items():
        found.stocks[symbol].first_price = price
    found.start = (began if began is not None else listed_at or 0) // SECOND * SECOND
    return found


class _FirstPrices:
    """The first, unless the first trade shows it to have been a stub far from the market."""

    def __init__(self) -> None:
        self.first: dict[str, int] = {}
        self.settled: set[str] = set()
        self._orders: dict[int, Recorded] = {}
        self._seen: Counter[str] = Counter()

    def see(self, event: Recorded) -> bool:
        """True if it has a price."""
        priced = self._orders.get(event.reference) if event.kind is Kind.EXECUTE else event
        if priced is None or not (priced.symbol and priced.price):
            return False
        symbol, price = priced.symbol, priced.price
        if symbol not in self.settled:
            first = self.first.setdefault(symbol, price)
            self._seen[symbol] += 1
            if event.kind is Kind.ADD:
                self._orders[event.reference] = event
            traded = event.kind in (Kind.EXECUTE, Kind.HIDDEN_TRADE, Kind.CROSS)
            if traded and 5 * abs(first - price) > price:
                self.first[symbol] = price
            if traded or self._seen[symbol] == _LOOKED_AT:
                self.settled.add(symbol)
        return True


def _hint(path: Path, symbol: str, small: bool) -> str:
    return suggestion(symbol, survey(path, ()).stocks) if small else ""


def _date_in(name: str) -> datetime.date | None:
    for pattern in _DATES:
        for found in pattern.finditer(name):
            with contextlib.suppress(ValueError):
                return datetime.date(2000 + int(found["y"]) % 100, int(found["m"]), int(found["d"]))
    return None
