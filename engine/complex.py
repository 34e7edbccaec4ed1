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
from venuesim.engine.members import Firm
from venuesim.engine.notices import StrategyDefined
from venuesim.engine.orders import MAX_QUANTITY, Order
from venuesim.engine.reasons import CancelReason, Category, Refused, Rejection, Why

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
        for leg in legs:
            listings.option(leg.instrument)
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
        if order.book.underlying.trading and (plan := _workable(order)):
            self._carry_out(plan)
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
        if not strategy.underlying.trading:
            return False
        plans = [plan for side in (BUY, SELL) if (plan := _first_marketable(strategy, side))]
        if plans:
            # The newer of two crossing orders takes, so the trade is at the older one's price.
            self._carry_out(max(plans, key=lambda plan: plan.order.reference))
        return bool(plans)

    def _carry_out(self, plan: Plan) -> None:
        order = plan.order
        for step in plan.steps:
            if step.contra is None:
                self._with_legs(order, step)
            elif step.units:
                self._with_order(order, step.contra, step)
            else:
                prevent_self_match(self.engine.floor, order, step.contra)

    def _with_legs(self, order: Order, step: Step) -> None:
        floor = self.engine.floor
        for leg, price in enumerate(step.prices):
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


def _workable(order: Order) -> Plan | None:
    plan = Plan(order)
    return plan if plan.steps and plan.units >= order.least() else None


def _first_marketable(strategy: Book, side: int) -> Plan | None:
    """The plan of the first order on that side, in priority, that can trade."""
    best = _best_conceivable(strategy, side)
    # Orders with no minimum, the same protections and no better price are stuck together.
    stuck: set[tuple[bool, Firm | None]] = set()
    level = strategy.side(side).best
    while best is not None and level is not None and side * (level.price - best) >= 0:
        for order in sorted(level.orders(), key=lambda order: order.shown == 0):
            terms = order.terms
            protections = terms.national, order.trader.firm if terms.self_match else None
            if protections in stuck:
                continue
            if plan := _workable(order):
                return plan
            if not terms.minimum:
                stuck.add(protections)
        level = level.next()
    return None


def _best_conceivable(strategy: Book, side: int) -> int | None:
    """A net price that no order on that side can beat: a quick way to rule most of them out."""
    contra = strategy.side(-side).best
    net = 0
    for leg, book in zip(strategy.instrument.legs, strategy.legs, strict=True):
        level = book.side(-side * leg.side).best
        if level is None:
            return None if contra is None else contra.price
        net += leg.side * leg.ratio * level.price
    return net if contra is None or side * (contra.price - net) > 0 else contra.price


def check_leg_sizes(order: Order) -> Rejection | None:
    """Each leg must be a size that an order in its own series could have."""
    ratio = max(leg.ratio for leg in order.book.instrument.legs)
    if order.quantity * ratio <= MAX_QUANTITY:
        return None
    why = Why("size", "a leg of {} x {} is over {}", order.quantity, ratio, MAX_QUANTITY)
    return Rejection(Category.SIZE, why)


def _check_legs(legs: tuple[Leg, ...]) -> None:
    series = [leg.instrument for leg in legs]
    ratios = [leg.ratio for leg in legs]
    if not 2 <= len(legs) <= 10:
        raise Refused(Category.LEGS, Why("strategy", "{} legs is outside 2 to 10", len(legs)))
    if any(each.expiry is None or each.root != series[0].root for each in series):
        raise Refused(Category.INSTRUMENT, Why("strategy", "legs must be series of one class"))
    # A net price means nothing over contracts of different sizes.
    if any(each.multiplier != series[0].multiplier for each in series):
        raise Refused(Category.INSTRUMENT, Why("strategy", "legs must have the same multiplier"))
    if len(set(series)) < len(series):
        raise Refused(Category.INSTRUMENT, Why("strategy", "a series is in two legs"))
    if min(ratios) < 1 or max(ratios) > MAX_RATIO or gcd(*ratios) > 1:
        why = Why("strategy", "ratios {} must be 1 to {}, in lowest terms", ratios, MAX_RATIO)
        raise Refused(Category.RATIO, why)
