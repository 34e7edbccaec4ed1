"""Staff commands that act on whatever a port has resting, without knowing what that is.

The counterparty's orders match like any other, and so first take what stands ahead. They skip the
checks on entry, which are about the counterparty and not about the port.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Final

from venuesim.engine.book import Underlying
from venuesim.engine.commands import Breach, CancelOrder, Fill
from venuesim.engine.engine import Engine
from venuesim.engine.hooks import Hook
from venuesim.engine.listings import unknown
from venuesim.engine.members import Badge, Trader
from venuesim.engine.orders import Order
from venuesim.engine.reasons import Why
from venuesim.engine.units import InputError
from venuesim.flow.background import SWEEP, Background
from venuesim.risk.multi_trigger import MultiTrigger

# How many of a market maker's orders a breach takes before it stops waiting for the real limit.
_MOST_TAKEN: Final = 10


class Counterparty(Hook):
    def __init__(self, background: Background, multi_trigger: MultiTrigger) -> None:
        self._background = background
        self._multi_trigger = multi_trigger

    def start(self) -> None:
        self.engine.handle(Fill, self._fill)
        self.engine.handle(Breach, self._breach)
        self.engine.handle(CancelOrder, self._cancel)

    def _fill(self, command: Fill) -> None:
        for order in self._targets(command.port)[: command.orders]:
            wanted = max(order.open * command.percent // 100, order.least(), 1)
            pieces = 1 if order.least() else min(command.pieces, wanted)
            for index in range(pieces):
                self._take(order, (wanted + index) // pieces)

    def _breach(self, command: Breach) -> None:
        counted = [order for order in self._targets(command.port) if order.interest is not None]
        badge = counted[0].trader.badge if counted else None
        if badge is None:
            raise InputError(f"the thresholds do not count what {command.port.upper()} sends")
        underlying = counted[0].book.underlying
        *first, last = [
            order
            for order in counted
            if order.book.underlying is underlying and order.trader.badge is badge
        ][:_MOST_TAKEN]
        if command.multi_trigger:
            self._multi_trigger.tighten(badge)
        for order in first:
            self._take(order, order.open)
        if last.open:
            self._take_at_the_limit(last, badge, underlying)

    def _take_at_the_limit(self, order: Order, badge: Badge, underlying: Underlying) -> None:
        """What it has resting may never reach its limits, so one is lowered for this trade."""
        limits = badge.limits(underlying)
        if limits.contract_limit is None:
            lowered = replace(limits, volume=1)
        else:
            lowered = replace(limits, contract_limit=badge.contracts.get(underlying, 0))
        template = "{}'s limit in {} is lowered for one trade"
        self.engine.alert(Why("breach", template, badge.id, underlying.symbol), badge.firm)
        badge.class_limits[underlying.symbol] = lowered
        self._take(order, order.open)
        badge.class_limits[underlying.symbol] = limits

    def _cancel(self, command: CancelOrder) -> None:
        self.engine.cancel(self._targets(command.port)[0], Why("supervision", "cancelled by staff"))

    def _targets(self, port: str) -> list[Order]:
        traders = [trader for firm in self.engine.firms.values() for trader in firm.traders]
        own = [trader for trader in traders if trader.port == port.upper()]
        if not own:
            raise unknown("trading port", port, list(dict.fromkeys(each.port for each in traders)))
        if not (orders := tradable(own)):
            raise InputError(f"{port.upper()} has nothing resting that can trade now")
        return orders

    def _take(self, order: Order, size: int) -> None:
        take(self.engine, self._background.takers[order.book.underlying.market], order, size)


def take(engine: Engine, taker: Trader, order: Order, size: int) -> None:
    """Hidden size and pro-rata shares make what is ahead uncertain, so it may go again."""
    leaving = max(order.open - size, 0)
    while order.open > leaving and order.book.underlying.trading:
        size = _ahead_of(order) + order.open - leaving
        sweep = Order(taker, order.book, -order.side, order.price, size, SWEEP)
        engine.floor.accept(sweep)
        engine.place(sweep)
        engine.settle()
        # What was cancelled has left the total, so the total is what traded.
        if sweep.quantity == 0:
            return


def tradable(traders: list[Trader]) -> list[Order]:
    """What a counterparty could trade with now. The best of each book come first, oldest first."""
    orders = [
        order
        for trader in traders
        for order in trader.open_orders()
        if order.level is not None
        and order.book.underlying.trading
        and (order.book.legs or order.book.lower_band <= order.price <= order.book.upper_band)
    ]
    best: dict[object, int] = {}
    for order in orders:
        key, rank = (order.book, order.side), order.side * order.price
        best[key] = max(best.get(key, rank), rank)
    return sorted(orders, key=lambda each: best[each.book, each.side] - each.side * each.price)


def _ahead_of(order: Order) -> int:
    ahead, level = 0, order.book.side(order.side).best
    while level is not None and level is not order.level:
        ahead += sum(each.open for each in level.orders() if not each.terms.minimum)
        level = level.next()
    earlier = None if order.book.underlying.pro_rata else order.ahead
    while earlier is not None:
        ahead += earlier.shown
        earlier = earlier.ahead
    return ahead
