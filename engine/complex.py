"""Complex orders: strategies, their books, and trading them against each other or the legs.

Only the books of a strategy that has had an order are watched, so other classes pay nothing.
"""

from __future__ import annotations

from math import gcd
from typing import Final

from venuesim.engine.book import Book
from venuesim.engine.complex_plan import Plan, Step
from venuesim.engine.events import Role
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import ALL_PENNY, BUY, SELL, Instrument, Leg
from venuesim.engine.legging import Legging
from venuesim.engine.matching import leg_order, prevent_self_match, sweep
from venuesim.engine.notices import StrategyDefined
from venuesim.engine.orders import Order
from venuesim.engine.reasons import CancelReason, Category, Refused, Why

MAX_RATIO: Final = 9999
MAX_STRATEGIES: Final = 10_000


class ComplexOrders(Hook):
    def __init__(self) -> None:
        # For each series, the strategies with resting orders that it is a leg of.
        self._strategies: dict[Book, list[Book]] = {}

    def start(self) -> None:
        self._legging = Legging(self.engine.floor)

    def define(self, legs: tuple[Leg, ...]) -> Book:
        """The strategy with these legs. StrategyDefined follows if it is new."""
        _check_legs(legs)
        listings = self.engine.listings
        if known := listings.catalog.strategy(legs):
            return listings.options[known.id]
        root = legs[0].instrument.root
        if len(listings.classes[root].strategies) >= MAX_STRATEGIES:
            why = Why("strategy", "{} already has {} strategies", root, MAX_STRATEGIES)
            raise Refused(Category.TOO_MANY_STRATEGIES, why)
        instrument = Instrument(listings.last_option_id + 1, root, ALL_PENNY, legs=legs)
        book = listings.add_option(instrument)
        self.engine.floor.notify(StrategyDefined(book))
        return book

    def place(self, order: Order) -> None:
        self._trade(order)
        if order.open == 0:
            return
        if order.terms.immediate or order.terms.market:
            self.engine.floor.cancel(order, CancelReason.UNFILLED)
            return
        strategy = order.book
        self.engine.floor.rest(order)
        if self not in strategy.watchers:
            self.engine.watch(strategy, self)
            for leg in strategy.legs:
                self._strategies.setdefault(leg, []).append(strategy)
                self.engine.watch(leg, self)

    def after_change(self, book: Book) -> None:
        strategies = [book] if book.legs else self._strategies[book]
        for strategy in strategies:
            if self._trade_resting(strategy):
                # The others get their turn once these fills have been dealt with.
                self.engine.floor.touch(book)
                return
        for leg in dict.fromkeys(leg for strategy in strategies for leg in strategy.legs):
            self._legging.update(leg, self._strategies[leg])
        if book.legs and book.bids.best is None and book.asks.best is None:
            self._forget(book)

    def _forget(self, strategy: Book) -> None:
        self.engine.unwatch(strategy, self)
        for leg in strategy.legs:
            self._strategies[leg].remove(strategy)
            if not self._strategies[leg]:
                del self._strategies[leg]
                self.engine.unwatch(leg, self)

    def _trade_resting(self, strategy: Book) -> bool:
        """Let the first resting order trade that a change has made marketable."""
        candidates = []
        for side in (BUY, SELL):
            # Behind the first order without a minimum, none can do better.
            level = strategy.side(side).best
            while level is not None:
                order = level.first
                while order is not None:
                    candidates.append(order)
                    order = order.behind if order.terms.minimum else None
                level = None if level.shown else level.next()
        # The newer of two crossing orders takes, so the trade is at the older one's price.
        candidates.sort(key=lambda order: -order.reference)
        return any(self._trade(order) for order in candidates)

    def _trade(self, order: Order) -> bool:
        if not order.book.underlying.trading:
            return False
        plan = Plan(order)
        if not plan.steps or plan.units < order.least():
            return False
        for step in plan.steps:
            if step.contra is None:
                self._with_legs(order, step)
            elif step.units:
                self._with_order(order, step.contra, step)
            else:
                prevent_self_match(self.engine.floor, order, step.contra)
        return True

    def _with_legs(self, order: Order, step: Step) -> None:
        floor = self.engine.floor
        for leg, price in enumerate(step.prices):
            # A legging order priced inside would be traded through. It returns if it still can.
            self._legging.withdraw(order.book.legs[leg])
            sweep(floor, leg_order(order, leg, price, step.units), price)
        floor.fill(order, step.net, step.units, Role.TAKER, floor.next_match())

    def _with_order(self, order: Order, contra: Order, step: Step) -> None:
        floor = self.engine.floor
        for leg, price in enumerate(step.prices):
            floor.cross_id += 1
            maker = leg_order(contra, leg, price, step.units)
            floor.trade(maker, leg_order(order, leg, price, step.units), price, maker.open)
        match = floor.next_match()
        floor.fill(contra, step.net, step.units, Role.MAKER, match).against_complex = True
        floor.fill(order, step.net, step.units, Role.TAKER, match).against_complex = True


def _check_legs(legs: tuple[Leg, ...]) -> None:
    series = [leg.instrument for leg in legs]
    ratios = [leg.ratio for leg in legs]
    if not 2 <= len(legs) <= 10:
        raise Refused(Category.LEGS, Why("strategy", "{} legs is outside 2 to 10", len(legs)))
    if any(each.expiry is None or each.root != series[0].root for each in series):
        raise Refused(Category.INSTRUMENT, Why("strategy", "legs must be series of one class"))
    if len(set(series)) < len(series):
        raise Refused(Category.INSTRUMENT, Why("strategy", "a series is in two legs"))
    if min(ratios) < 1 or max(ratios) > MAX_RATIO or gcd(*ratios) > 1:
        why = Why("strategy", "ratios {} must be 1 to {}, in lowest terms", ratios, MAX_RATIO)
        raise Refused(Category.RATIO, why)
