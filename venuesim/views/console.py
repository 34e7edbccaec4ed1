"""Everything that the console shows, in one answer.

It is built on the thread that matches orders, so every list has a cap, and nothing walks all the
series, all the classes or the whole event log.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from itertools import chain, islice
from typing import Annotated, TypeVar

from msgspec import Meta, Struct

from venuesim.core.control import Caller
from venuesim.core.event_log import is_kept_apart
from venuesim.core.venue import Venue
from venuesim.engine.book import Book, Underlying
from venuesim.engine.events import Event
from venuesim.engine.instruments import BUY, SELL, Market
from venuesim.engine.members import Block, Firm
from venuesim.engine.units import format_price, format_time
from venuesim.views.events import event_view, event_views, is_visible
from venuesim.views.gauges import Gauges
from venuesim.views.state import (
    Json,
    block_view,
    book_view,
    levels_view,
    luld_view,
    ports_view,
    price_or_none,
    risk_firms,
    state_of,
    trade_view,
)

MAX_ROWS = 40
MAX_PORTS = 200
DEPTH = 10
# How many of the newest events are looked at, and how many of each lane are sent.
EVENTS_READ = 2_000
EVENTS_SENT = 100
_MOST_WORDS = 8

T = TypeVar("T")
Whole = Annotated[int, Meta(ge=0)]


class Focus(Struct):
    """What the page is looking at. Whatever names nothing is passed over."""

    # The last event that it has.
    after: Whole = 0
    # The start of the symbols to list.
    find: str = ""
    # Words that narrow the thresholds.
    thresholds: str = ""
    market: Market = Market.OPTIONS
    symbol: str = ""
    # In an option class: a series' id, and the page of the list of series.
    series: Whole = 0
    page: Whole = 0


class Console:
    def __init__(self, venue: Venue, started: int) -> None:
        self._venue = venue
        self._started = started
        self._underlyings = sorted(venue.engine.listings.all(), key=_symbol)
        self._gauges = Gauges(venue.engine, MAX_ROWS)

    def snapshot(self, caller: Caller, focus: Focus) -> Json:
        venue, clock = self._venue, self._venue.config.clock
        firms = risk_firms(venue, caller)
        underlying, blocks = self._underlying(focus), _blocks(firms.values())
        words = focus.thresholds.upper().split()[:_MOST_WORDS]
        return {
            # Event ids mean something only within one run.
            "run": str(self._started),
            "firm": caller.firm,
            "clock": {
                "date": clock.date,
                "time": format_time(venue.engine.now),
                "mode": clock.mode,
            },
            "gauges": self._gauges.by_class(firms, underlying, words),
            "counters": self._gauges.others(firms, words),
            "multi_triggers": self._gauges.multi_triggers(firms),
            "findings": self._findings(caller),
            "blocks": _capped(map(block_view, blocks)),
            "markets": self._markets(focus.find.strip().upper()),
            "series": _series(underlying, focus.page),
            "book": underlying and book_view(venue, self._book(underlying, focus.series), DEPTH),
            "tape": [
                {"instrument": fill.book.instrument.symbol, **trade_view(fill)}
                for fill in islice(reversed(venue.log.tape), MAX_ROWS)
            ],
            "ports": _capped(ports_view(venue, caller, MAX_PORTS + 1), MAX_PORTS),
            "events": self._events(caller, focus.after),
        }

    def _underlying(self, focus: Focus) -> Underlying | None:
        listings = self._venue.engine.listings
        if focus.market is Market.EQUITIES and focus.symbol in listings.stocks:
            return listings.stocks[focus.symbol].underlying
        # A class whose series have all expired has no book to show.
        chosen = listings.classes.get(focus.symbol)
        candidates = chain([chosen], listings.classes.values(), self._underlyings)
        return next((each for each in candidates if each and each.books), None)

    def _book(self, underlying: Underlying, series: int) -> Book:
        book = self._venue.engine.listings.options.get(series)
        return book if book and book.underlying is underlying else underlying.books[0]

    def _markets(self, prefix: str) -> Json:
        start = bisect_left(self._underlyings, prefix, key=_symbol)
        near = self._underlyings[start : start + MAX_ROWS + 1]
        return _capped(_market(each) for each in near if each.symbol.startswith(prefix))

    def _findings(self, caller: Caller) -> Json:
        return _capped(event_views(reversed(self._venue.log.findings), caller))

    def _events(self, caller: Caller, after: int) -> Json:
        """Each lane has its own allowance, so that orders cannot crowd out a purge."""
        log = self._venue.log
        lanes: dict[str, list[tuple[int, Event]]] = {"notice": [], "decision": [], "routine": []}
        unread = log.last_id - EVENTS_READ
        rejections = [entry for entry in log.rejections if after < entry[0] <= unread]
        for id, event in [*rejections, *log.since(after, EVENTS_READ)]:
            if is_visible(event, caller):
                lanes[_lane(event)].append((id, event))
        return {
            "rows": [
                {"id": id, "lane": lane, **event_view(event)}
                for lane, entries in lanes.items()
                for id, event in entries[-EVENTS_SENT:]
            ],
            "more": after < unread or any(len(entries) > EVENTS_SENT for entries in lanes.values()),
            "last_id": log.last_id,
        }


def _lane(event: Event) -> str:
    if is_kept_apart(event):
        return "notice"
    return "decision" if getattr(event, "why", None) else "routine"


def _blocks(firms: Iterable[Firm]) -> list[Block]:
    """Those that cover every underlying come first, and then the newest."""
    found: dict[Block, None] = {}
    for trader in chain.from_iterable(firm.traders for firm in firms):
        newest = islice(reversed(trader.blocks.values()), MAX_ROWS + 1)
        found |= dict.fromkeys(chain(trader.blocks.get(None, ()), *newest))
    in_order = sorted(found, key=lambda block: (block.underlying is not None, -block.since))
    return in_order[: MAX_ROWS + 1]


def _market(underlying: Underlying) -> Json:
    view = {
        "market": underlying.market.value,
        "symbol": underlying.symbol,
        "state": state_of(underlying),
    }
    if underlying.market is Market.OPTIONS:
        return view | {"series": len(underlying.books)}
    book = underlying.books[0]
    nbbo = [format_price(price) for price in (book.bid, book.ask) if price]
    return view | {
        "last_sale": price_or_none(book.last_sale),
        "nbbo": nbbo,
        "luld": luld_view(book),
    }


def _series(underlying: Underlying | None, page: int) -> Json:
    books = underlying.books if underlying else []
    pages = max(1, -(-len(books) // MAX_ROWS))
    page = min(page, pages - 1)
    rows = [
        {
            "id": book.instrument.id,
            "instrument": book.instrument.symbol,
            "bids": levels_view(book, BUY, 1),
            "asks": levels_view(book, SELL, 1),
            "last_sale": price_or_none(book.last_sale),
        }
        for book in books[page * MAX_ROWS : (page + 1) * MAX_ROWS]
    ]
    return {"rows": rows, "page": page, "pages": pages}


def _capped(rows: Iterable[T], most: int = MAX_ROWS) -> Json:
    taken = list(islice(rows, most + 1))
    return {"rows": taken[:most], "more": len(taken) > most}


def _symbol(underlying: Underlying) -> str:
    return underlying.symbol
