"""The stress commands: a rapid-fire burst across a class, and a price shock in a stock."""

from __future__ import annotations

from typing import Final

from venuesim.engine.book import Book, Underlying
from venuesim.engine.commands import Burst, Shock
from venuesim.engine.controls import move_away_quote
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.orders import (
    MAX_PRICE,
    MAX_QUANTITY,
    UNLIMITED,
    Order,
)
from venuesim.engine.units import SECOND, InputError
from venuesim.flow.background import SWEEP, Background
from venuesim.flow.burst import Firing
from venuesim.flow.pricing import market_price

# Long enough for a limit state to become a pause.
_SHOCK_LASTS: Final = 20 * SECOND


class Stress(Hook):
    def __init__(self, background: Background) -> None:
        self._background = background

    def start(self) -> None:
        self.engine.handle(Burst, self._burst)
        self.engine.handle(Shock, self._shock)

    def _burst(self, command: Burst) -> None:
        underlying = _trading(self.engine.listings.option_class(command.underlying))
        taker = self._background.takers[underlying.market]
        Firing(self.engine, taker, underlying, command).begin()

    def _hit(self, book: Book, side: int, size: int) -> bool:
        """Take from the best displayed price. False if nothing traded."""
        price = book.displayed(-side)
        return price != 0 and book.underlying.trading and self._sweep(book, side, price, size)

    def _sweep(self, book: Book, side: int, price: int, size: int) -> bool:
        taker = self._background.takers[book.underlying.market]
        order = Order(taker, book, side, price, size, SWEEP)
        rejection = self.engine.enter(order)
        self.engine.settle()
        # What was cancelled has left the total, so the total is what traded.
        return rejection is None and order.quantity > 0

    def _shock(self, command: Shock) -> None:
        book = self.engine.listings.stock(command.symbol)
        side = BUY if command.direction == "up" else SELL
        _trading(book.underlying)
        if command.percent == 0:
            raise InputError("percent must be above 0")
        if command.percent is None and (book.upper_band == UNLIMITED or not book.lower_band):
            raise InputError(f"{command.symbol} has no band to drive it into; give a percent")
        start = market_price(book)
        aim = (
            side * UNLIMITED
            if command.percent is None
            else start + side * start * command.percent // 100_00
        )
        # Its own trades can move the bands once, so it goes again at the new one.
        for _ in range(2):
            self._drive(book, side, aim)

    def _drive(self, book: Book, side: int, aim: int) -> None:
        increments = book.instrument.increments
        target = increments.round_away(side, min(max(book.inside_bands(side, aim), 2), MAX_PRICE))
        beyond = increments.round_away(-side, target + side)
        move_away_quote(self.engine.floor, book, min(target, beyond), max(target, beyond))
        self.engine.pegs.catch_up(book)
        self.engine.settle()
        # A level at a time, since Limit Order Protection would reject one leap to the target.
        while side * (target - book.displayed(-side)) >= 0 and self._hit(book, side, MAX_QUANTITY):
            pass
        # Hidden orders may lie beyond the last displayed one.
        while self._sweep(book, side, target, MAX_QUANTITY):
            pass
        if walk := self._background.walks.get(book.underlying):
            walk.move_to(target)
            walk.since = self.engine.now + (_SHOCK_LASTS if book.limit_state else 0)


def _trading(underlying: Underlying) -> Underlying:
    if not underlying.trading:
        raise InputError(f"{underlying.symbol} is not trading")
    return underlying
