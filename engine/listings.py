"""The venue's books, found by id or by name."""

from __future__ import annotations

from venuesim.engine.book import Book, Underlying
from venuesim.engine.instruments import Catalog, Instrument, Market
from venuesim.engine.reasons import Category, Refused, Why
from venuesim.engine.units import suggestion


class Listings:
    def __init__(self) -> None:
        self.catalog = Catalog()
        self.stocks: dict[str, Book] = {}
        self.classes: dict[str, Underlying] = {}
        self.classes_by_id: dict[int, Underlying] = {}
        self.options: dict[int, Book] = {}
        self.last_option_id = 0

    def add_stock(self, instrument: Instrument) -> Book:
        underlying = Underlying(instrument.id, instrument.symbol, Market.EQUITIES)
        book = self.stocks[instrument.symbol] = Book(instrument, underlying)
        underlying.books.append(book)
        self.catalog.add(instrument)
        return book

    def add_class(self, symbol: str, pro_rata: bool) -> Underlying:
        underlying = Underlying(len(self.classes) + 1, symbol, Market.OPTIONS, pro_rata)
        self.classes[symbol] = self.classes_by_id[underlying.id] = underlying
        return underlying

    def add_option(self, instrument: Instrument) -> Book:
        """List a series or a strategy in its class."""
        underlying = self.classes[instrument.root]
        book = self.options[instrument.id] = Book(instrument, underlying)
        book.legs = [self.options[leg.instrument.id] for leg in instrument.legs]
        (underlying.strategies if book.legs else underlying.books).append(book)
        self.last_option_id = max(self.last_option_id, instrument.id)
        self.catalog.add(instrument)
        return book

    def add_expired(self, series: Instrument) -> None:
        """It keeps its name and its id, so that a request for it gets a proper rejection."""
        self.last_option_id = max(self.last_option_id, series.id)
        self.catalog.add(series)

    def all(self) -> list[Underlying]:
        return [*(book.underlying for book in self.stocks.values()), *self.classes.values()]

    def book(self, name: str) -> Book:
        instrument = self.catalog.find(name)
        if instrument.market is Market.EQUITIES:
            return self.stocks[instrument.symbol]
        return self.option(instrument)

    def option(self, instrument: Instrument) -> Book:
        if instrument.id not in self.options:
            why = Why("expired", "{} expired on {}", instrument.symbol, instrument.expiry)
            raise Refused(Category.INSTRUMENT, why)
        return self.options[instrument.id]

    def stock(self, symbol: str) -> Book:
        if symbol.upper() not in self.stocks:
            raise unknown("stock", symbol, list(self.stocks))
        return self.stocks[symbol.upper()]

    def option_class(self, symbol: str) -> Underlying:
        if symbol.upper() not in self.classes:
            raise unknown("option class", symbol, list(self.classes))
        return self.classes[symbol.upper()]

    def option_classes(self, symbol: str) -> list[Underlying]:
        """One class, or all for `*`."""
        return list(self.classes.values()) if symbol == "*" else [self.option_class(symbol)]

    def named(self, symbol: str) -> list[Underlying]:
        """The stock and the option class that go by this symbol."""
        stock, option_class = self.stocks.get(symbol.upper()), self.classes.get(symbol.upper())
        found = [] if stock is None else [stock.underlying]
        if option_class is not None:
            found.append(option_class)
        if not found:
            raise unknown("symbol", symbol, [*self.stocks, *self.classes])
        return found


def unknown(what: str, name: str, known: list[str]) -> Refused:
    why = Why(f"unknown {what}", "{}{}", name[:64], suggestion(name, known))
    return Refused(Category.INSTRUMENT, why)
