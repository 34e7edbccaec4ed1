"""Runs the hooks: which, in what order, and what happens when one raises."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from venuesim.engine.book import Book, Underlying
from venuesim.engine.events import TopChanged
from venuesim.engine.floor import Floor
from venuesim.engine.hooks import Counter, Hook
from venuesim.engine.listings import Listings
from venuesim.engine.members import Badge
from venuesim.engine.notices import Alert
from venuesim.engine.orders import Order, Quote
from venuesim.engine.reasons import Category, Rejection, Why
from venuesim.engine.units import InputError, Interrupted
from venuesim.engine.validity import check_order


class Pipeline:
    def __init__(self, floor: Floor, listings: Listings) -> None:
        self._floor = floor
        self._listings = listings
        self.hooks: list[Hook] = []
        self._listeners: list[Hook] = []
        self._settling = False
        # The names of hooks whose `counters` has failed. Views are polled, so each is told once.
        self._miscounting: set[str] = set()

    def install(self, hook: Hook) -> None:
        try:
            hook.start()
            covered = [each for each in self._listings.all() if hook.covers(each)]
        except BaseException as error:
            raise InputError(f"hook {_failure(_name(hook), error)}") from error
        self.hooks.append(hook)
        if _defines(hook, "on_notice"):
            self._listeners.append(hook)
        for stage in ("before_order", "before_quote", "after_fills"):
            if _defines(hook, stage):
                for underlying in covered:
                    getattr(underlying, stage).append(hook)
                    if stage == "before_order" and hook.sees_ordinary_orders:
                        underlying.before_ordinary_order.append(hook)

    def before_order(self, order: Order) -> Rejection | None:
        book, price = order.book, order.price
        underlying = book.underlying
        if book.changed:
            book.update_national()
        ordinary = order.terms.ordinary
        for hook in underlying.before_ordinary_order if ordinary else underlying.before_order:
            try:
                rejection = hook.before_order(order)
                if rejection is not None:
                    return _checked(rejection)
                if order.price != price or type(order.price) is not int:
                    price = _checked_price(order)
            except BaseException as error:
                order.price = price
                return Rejection(Category.SYSTEM, self._report(_name(hook), error))
        if order.replaces is not None and order.replaces.open == 0:
            return Rejection(Category.SYSTEM, Why("replace", "a hook cancelled the original"))
        if not underlying.trading and order.terms.immediate and order.terms.cross is None:
            # Only a halt by one of the hooks lets such an order get this far.
            return Rejection(Category.HALTED, Why("halt", "the order cannot wait for a reopening"))
        return None

    def before_quote(self, quote: Quote) -> Rejection | None:
        for hook in quote.book.underlying.before_quote:
            try:
                rejection = hook.before_quote(quote)
                if rejection is not None:
                    return _checked(rejection)
            except BaseException as error:
                return Rejection(Category.SYSTEM, self._report(_name(hook), error))
        return None

    def settle(self) -> None:
        """Run the after-hooks until nothing is left for them to see.

        Fills come first and changed books last, so a purge always lands before a stop is
        elected or a resting order gets another chance to trade.
        """
        if self._settling:
            return
        self._settling = True
        floor = self._floor
        try:
            while True:
                if floor.fills:
                    self._after_fills()
                elif floor.notices:
                    self._on_notice()
                elif floor.changed:
                    self._after_change(floor.changed.pop())
                else:
                    break
        finally:
            self._settling = False

    def counters(self) -> list[Counter]:
        return self._gather(lambda hook: hook.counters())

    def class_counters(self, badge: Badge, underlying: Underlying) -> list[Counter]:
        return self._gather(lambda hook: hook.class_counters(badge, underlying))

    def _gather(self, ask: Callable[[Hook], list[Counter]]) -> list[Counter]:
        counters: list[Counter] = []
        for hook in self.hooks:
            try:
                counters += [_checked_counter(each) for each in ask(hook)]
            except BaseException as error:
                if _name(hook) not in self._miscounting:
                    self._miscounting.add(_name(hook))
                    self._report(_name(hook), error)
        return counters

    def guard(self, action: Callable[[], object]) -> None:
        """Run a timer's action, which may be a user's."""
        try:
            action()
        except BaseException as error:
            function = action.func if isinstance(action, partial) else action
            self._report(getattr(function, "__qualname__", "timer"), error)

    def _after_fills(self) -> None:
        floor = self._floor
        underlying = floor.fills[0].book.underlying
        fills, floor.fills = floor.fills, []
        for fill in fills:
            if fill.book.underlying is not underlying:
                floor.fills = [each for each in fills if each.book.underlying is not underlying]
                fills = [each for each in fills if each.book.underlying is underlying]
                break
        for hook in underlying.after_fills:
            try:
                hook.after_fills(fills)
            except BaseException as error:
                self._report(_name(hook), error)

    def _on_notice(self) -> None:
        notice = self._floor.notices.popleft()
        if isinstance(notice, Alert):
            # These are for people. A hook that answered each notice with one would never stop.
            return
        for hook in self._listeners:
            try:
                hook.on_notice(notice)
            except BaseException as error:
                self._report(_name(hook), error)

    def _after_change(self, book: Book) -> None:
        floor = self._floor
        book.changed = False
        book.update_national()
        if not (book.underlying.is_stock or book.legs):
            floor.emit(TopChanged(book))
        for hook in book.watchers:
            try:
                hook.after_change(book)
            except BaseException as error:
                self._report(_name(hook), error)
            if floor.fills or book.changed:
                # The rest must wait until those fills and new prices have been dealt with.
                floor.touch(book)
                return

    def _report(self, name: str, error: BaseException) -> Why:
        why = Why("hook failed", "{}", _failure(name, error))
        self._floor.emit(Alert(why, staff_only=True))
        return why


def _defines(hook: Hook, method: str) -> bool:
    return getattr(type(hook), method) is not getattr(Hook, method)


def _name(hook: Hook) -> str:
    return type(hook).__name__


def _failure(name: str, error: BaseException) -> str:
    """Even `sys.exit()` is only that hook's failure, or it would turn the others off."""
    if isinstance(error, Interrupted):
        raise error
    try:
        text = str(error)
    except BaseException:
        text = "(it cannot be printed)"
    return f"{name} raised {type(error).__name__}: {text}"


def _checked(answer: object) -> Rejection:
    if not isinstance(answer, Rejection):
        raise TypeError(f"expected a Rejection or None, got {type(answer).__name__}")
    if not (isinstance(answer.category, Category) and isinstance(answer.why, Why)):
        raise TypeError("a Rejection takes a Category and a Why")
    return answer


def _checked_counter(answer: object) -> Counter:
    if not (isinstance(answer, Counter) and isinstance(answer.firm, str)):
        raise TypeError("expected a list of Counters, each with its firm's id")
    return answer


def _checked_price(order: Order) -> int:
    if not isinstance(order.price, int) or order.side * (order.price - order.limit) > 0:
        raise ValueError("a new price must be a whole number of $0.0001, inside the order's limit")
    if rejection := check_order(order):
        raise ValueError(str(rejection.why))
    order.price = int(order.price)
    if order.terms.sliding is not None and order.terms.peg is None:
        # Or it would follow the away quote back beyond the price that the hook allows.
        order.limit = order.price
    return order.price
