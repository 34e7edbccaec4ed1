"""The `burst` command: rapid fire across a class, and an account of whom it met."""

from __future__ import annotations

from collections import Counter
from functools import partial

from venuesim.engine.book import Book, Underlying
from venuesim.engine.commands import Burst
from venuesim.engine.engine import Engine
from venuesim.engine.events import MAKER, Executed
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.members import Trader
from venuesim.engine.notices import BurstEnded
from venuesim.engine.orders import Order
from venuesim.engine.reasons import Why
from venuesim.engine.units import InputError
from venuesim.flow.background import BACKGROUND, SWEEP
from venuesim.flow.counterparty import take


class Firing:
    """One burst, from its first order to its last."""

    def __init__(
        self, engine: Engine, taker: Trader, underlying: Underlying, command: Burst
    ) -> None:
        self._engine = engine
        self._taker = taker
        self._underlying = underlying
        self._command = command
        self._side = BUY if command.side == "buy" else SELL
        self._badge = None if command.badge is None else engine.badge(command.badge)
        self._orders_that_traded = 0
        # Contracts by badge, and by None for everyone else.
        self._contracts: Counter[str | None] = Counter()

    def begin(self) -> None:
        command, books = self._command, self._books()
        for index in range(command.orders):
            fire = partial(self._fire, books[index % len(books)], index == command.orders - 1)
            if index and command.interval:
                self._engine.set_timer(self._engine.now + index * command.interval, fire)
            else:
                fire()

    def _books(self) -> list[Book]:
        symbol = self._underlying.symbol
        named = [self._engine.listings.book(name) for name in self._command.series]
        for book in named:
            if book.underlying is not self._underlying or book.legs:
                raise InputError(f"{book.instrument.symbol} is not a series of {symbol}")
        books = named or self._underlying.books
        if self._badge is None:
            books = [book for book in books if book.side(-self._side).best_shown()]
        else:
            resting = {order.book for order in self._resting()}
            books = [book for book in books if book in resting]
        if not books:
            who = f"{self._badge.id} in {symbol}" if self._badge else symbol
            what = "offers" if self._side == BUY else "bids"
            raise InputError(f"{who} has no {what} to hit{' in those series' if named else ''}")
        return books

    def _resting(self) -> list[Order]:
        """What the badge has on the side to be hit, of the kind that its thresholds count."""
        return [
            order
            for trader in (self._badge.traders if self._badge else [])
            for order in trader.open_orders(self._underlying)
            if order.side != self._side and order.level is not None
        ]

    def _fire(self, book: Book, last: bool) -> None:
        events = self._engine.floor.events
        before = len(events)
        if self._underlying.trading:
            self._send(book)
        self._count([event for event in events[before:] if isinstance(event, Executed)])
        if last:
            self._report()

    def _send(self, book: Book) -> None:
        side, size = self._side, self._command.size
        if self._badge is None:
            if price := book.displayed(-side):
                self._engine.enter(Order(self._taker, book, side, price, size, SWEEP))
                self._engine.settle()
        elif own := [order for order in self._resting() if order.book is book]:
            take(self._engine, self._taker, min(own, key=lambda each: side * each.price), size)

    def _count(self, fills: list[Executed]) -> None:
        """A stop that the burst elects makes trades too, which are not the burst's."""
        ours = {fill.match for fill in fills if fill.order.trader is self._taker}
        self._orders_that_traded += bool(ours)
        for fill in fills:
            if fill.match in ours and fill.role is MAKER:
                badge = fill.order.trader.badge
                id = badge.id if badge and badge.id != BACKGROUND else None
                self._contracts[id] += fill.quantity

    def _report(self) -> None:
        total, symbol = self._contracts.total(), self._underlying.symbol
        badges = [id for id in self._contracts if id is not None]
        shares = [f"{self._contracts[id]} with {id}" for id in badges] or ["none with any badge"]
        if badges and self._contracts[None]:
            shares.append(f"{self._contracts[None]} with others")
        why = Why(
            "burst",
            "{} of {} orders traded, for {} {} in {}: {}",
            self._orders_that_traded,
            self._command.orders,
            total,
            "contract" if total == 1 else "contracts",
            symbol,
            ", ".join(shares),
        )
        self._engine.floor.notify(BurstEnded(why, self._underlying, total, badges))
