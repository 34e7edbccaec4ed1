"""What a recorded day supplies to a venue that does not set them: stocks, date and start."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from venuesim.config import schema
from venuesim.config.typed import SYMBOL, KeyProblem, convert, to_plain
from venuesim.engine.orders import MAX_PRICE
from venuesim.engine.units import DOLLAR, InputError, format_price, format_time
from venuesim.history.day import checksum, is_partial, read_events, survey
from venuesim.history.events import Recorded

# Stands in for the previous close of a stock that the file gives no price for.
_NO_PRICE = DOLLAR
_MOST_NAMED = 5


@dataclass
class OpenHistory:
    events: Iterator[Recorded]
    is_partial: bool


def open_history(settings: schema.History) -> OpenHistory:
    path = Path(settings.file)
    if checksum(path) != settings.checksum:
        raise InputError(f"{path}: it is not the history that was recorded; its checksum differs")
    return OpenHistory(read_events(path, settings.symbols), is_partial(path))


def add_history(raw: dict[str, Any], folder: Path, is_demo: bool) -> dict[str, int]:
    """Complete a venue in its plain form. Gives each first price that is now a previous close."""
    try:
        settings = convert(raw["history"], schema.History)
    except KeyProblem as problem:
        raise KeyProblem(("history", *problem.path), str(problem).partition(": ")[2]) from None
    path = (folder / settings.file.replace("\\", "/")).absolute()
    found = survey(path, settings.symbols)
    stocks = {symbol: each for symbol, each in found.stocks.items() if SYMBOL.fullmatch(symbol)}
    raw["history"] = to_plain(settings) | {"symbols": list(stocks), "file": str(path)}
    raw["history"].setdefault("checksum", checksum(path))

    clock = {"start": format_time(found.start), "schedule": "trading-day"}
    clock |= {"date": found.date.isoformat()} if found.date else {}
    own = folded(raw.get("clock", {}))
    raw["clock"] = own | clock if is_demo else clock | own if isinstance(own, dict) else own

    listed = [] if is_demo else raw.get("stock", [])
    if not isinstance(listed, list) or not all(isinstance(each, dict) for each in listed):
        return {}
    raw["stock"] = listed = [folded(each) for each in listed]
    by_symbol = {str(each.get("symbol")).upper(): each for each in listed}
    guessed = {}
    for symbol, listing in stocks.items():
        if symbol not in by_symbol:
            listed.append(by_symbol.setdefault(symbol, {"symbol": symbol}))
        entry = by_symbol[symbol]
        entry.setdefault("tier", listing.tier)
        entry["flow"] = False
        if "previous_close" not in entry:
            guessed[symbol] = min(listing.first_price, MAX_PRICE)
            entry["previous_close"] = format_price(guessed[symbol] or _NO_PRICE)
    return guessed


def notes_on(guessed: dict[str, int], config: schema.Config) -> tuple[str, ...]:
    """What the user must be told of the previous closes that no amendment has since set."""
    closes = {stock.symbol: stock.previous_close for stock in config.stock}
    taken = [f"{s} {format_price(p)}" for s, p in guessed.items() if p and closes.get(s) == p]
    lacking = [s for s, price in guessed.items() if not price and closes.get(s) == _NO_PRICE]
    notes = {
        "the history has no previous close, so the first price stands in": taken,
        f"the history has no price, so {format_price(_NO_PRICE)} is the previous close": lacking,
    }
    return tuple(f"{note}: {_some(names)}" for note, names in notes.items() if names)


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def folded(table: Any) -> Any:
    """Keys may be in any letter case."""
    return (
        {key.lower(): value for key, value in table.items()} if isinstance(table, dict) else table
    )
