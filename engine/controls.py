"""The world around the book: the away market, halts, and the start of trading after a cross."""

from __future__ import annotations

from venuesim.engine.book import Book, Underlying
from venuesim.engine.commands import AwayQuote, AwayTrade, Halt, Resume
from venuesim.engine.floor import Floor
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.notices import AwayQuoted, AwayTraded, Crossed, Notice, Resumed
from venuesim.engine.orders import MAX_PRICE, Cross
from venuesim.engine.reasons import Why
from venuesim.engine.units import InputError, format_price


class MarketControls(Hook):
    def start(self) -> None:
        self.engine.handle(AwayQuote, self._away_quote)
        self.engine.handle(AwayTrade, self._away_trade)
        self.engine.handle(Halt, self._halt)
        self.engine.handle(Resume, self._resume)

    def on_notice(self, notice: Notice) -> None:
        # Only now have the rules ahead of this hook seen the cross's price, and set their bands.
        if isinstance(notice, Crossed) and notice.cross is not Cross.CLOSING:
            self.engine.day.begin_trading(notice.book)
        elif isinstance(notice, Resumed) and notice.underlying.replayed:
            # A recorded day's cross may come before the end of its halt, or not at all.
            self.engine.day.begin_trading(notice.underlying.books[0])

    def _away_quote(self, command: AwayQuote) -> None:
        book = self._book(command.instrument, command.bid, command.ask)
        bid, ask = command.bid or 0, command.ask or 0
        move_away_quote(self.engine.floor, book, bid, ask)
        sizes = ((BUY, command.bid_size), (SELL, command.ask_size))
        book.away_sizes = {side: size for side, size in sizes if size is not None}
        self.engine.floor.notify(AwayQuoted(book, bid, ask))

    def _away_trade(self, command: AwayTrade) -> None:
        book = self._book(command.instrument, command.price)
        book.last_sale = command.price
        self.engine.floor.touch(book)
        self.engine.floor.notify(AwayTraded(book, command.price, command.size))

    def _book(self, name: str, *prices: int | None) -> Book:
        book = self.engine.listings.book(name)
        if book.legs:
            raise InputError("a strategy has no away market; its legs do")
        for price in prices:
            if price is not None and not 0 < price <= MAX_PRICE:
                raise InputError(f"price {format_price(price)} is out of range")
        return book

    def _halt(self, command: Halt) -> None:
        for underlying in self._named(command.symbol, command.market):
            why = Why("halt", "{} halted by staff", _in_words(underlying.symbol, command.market))
            self.engine.day.halt(underlying, self.engine.floor.motive or why)

    def _resume(self, command: Resume) -> None:
        halted = [each for each in self._named(command.symbol, command.market) if each.halted]
        if not halted:
            raise InputError(f"{_in_words(command.symbol, command.market)} is not halted")
        for underlying in halted:
            self.engine.day.resume(underlying)

    def _named(self, symbol: str, market: str | None) -> list[Underlying]:
        listings = self.engine.listings
        if market == "options":
            return [listings.option_class(symbol)]
        return listings.named(symbol) if market is None else [listings.stock(symbol).underlying]


def _in_words(symbol: str, market: str | None) -> str:
    if market is None:
        return symbol
    return f"the {'option class' if market == 'options' else 'stock'} {symbol}"


def move_away_quote(floor: Floor, book: Book, bid: int, ask: int) -> None:
    book.away_bid = bid
    book.away_ask = ask
    book.away_sizes = None
    floor.touch(book)
