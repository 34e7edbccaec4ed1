"""The matching rules in docs/market.md, as slowly and plainly as they can be written.

One list of orders, oldest first, searched anew for every question. It shares no code with the
engine. Prices are cents, and a side is 1 to buy or -1 to sell.
"""

from copy import deepcopy
from dataclasses import dataclass, replace
from math import inf

TIERS = ("customer", "market_maker", "other")


@dataclass(eq=False)
class Ticket:
    name: str
    port: str
    side: int
    # None for a market order.
    price: int | None
    open: int
    lasts: str = "day"
    capacity: str = "other"
    self_match: str | None = None
    hidden: bool = False
    iso: bool = False
    post_only: bool = False
    quote: bool = False
    minimum: int = 0
    show: int = 0
    refresh_always: bool = False
    shown: int = 0
    # What its chain of replacements has used up.
    used: int = 0
    # When it first rested, which a refresh does not change.
    since: int = 0


class Twin:
    def __init__(self, options, pro_rata):
        self.options = options
        self.pro_rata = pro_rata
        self.book = []
        self.away = {1: 0, -1: 0}
        self.events = []
        self.arrivals = 0

    def find(self, name):
        return next((order for order in self.book if order.name == name), None)

    def enter(self, order):
        self.events.append(("accepted", order.name, order.open))
        self._arrive(order)

    def cancel(self, name, leaving):
        if self.find(name).open > leaving:
            self._cancel(self.find(name), "requested", leaving)

    def replace(self, name, new_name, price, total):
        old = self.find(name)
        new = replace(old, name=new_name, price=price, open=max(total - old.used, 0))
        self.events.append(("replaced", new_name, new.open))
        if price == old.price and 0 < new.open <= old.open:
            new.shown = min(old.shown, new.open)
            self.book[self.book.index(old)] = new
        else:
            self.book.remove(old)
            new.shown = 0
            self._arrive(new)

    def quote(self, port, bid_size, bid, ask_size, ask):
        if bid_size and ask_size and bid >= ask:
            self.events.append(("rejected",))
            self._pull(port)
            return
        self.events.append(("quoted",))
        fresh = []
        for side, size, price in ((1, bid_size, bid), (-1, ask_size, ask)):
            old = self.find(f"{port}{side:+}")
            if old and old.price == price and size <= old.open:
                self._reduce(old, size)
                continue
            if old:
                self.book.remove(old)
            if size:
                name = f"{port}{side:+}"
                fresh.append(Ticket(name, port, side, price, size, "day", TIERS[1], quote=True))
        for order in fresh:
            if ("quote_removed", port, "away_market") not in self.events:
                self._arrive(order)

    def settle(self):
        """Resting orders with a minimum trade as soon as they can: bids first, best first."""
        waiting = [order for order in self.book if order.minimum and not order.post_only]
        for order in sorted(waiting, key=lambda order: -order.side * order.price):
            limit = self._limit(order, iso=False)
            if self._would_fill(order, limit) >= min(order.minimum, order.open):
                self._take(order, limit)
                self.settle()
                return

    def _limit(self, order, iso):
        limit = inf if order.price is None else order.side * order.price
        away = self.away[-order.side]
        return order.side * (limit if iso or not away else min(limit, order.side * away))

    def _arrive(self, order):
        limit = self._limit(order, order.iso)
        least = order.open if order.lasts == "fok" else min(order.minimum, order.open)
        if order.post_only and order.open:
            reached = [each for each in self.book if each.price in self._prices(order, limit)]
            inside = order.side * min(order.side * limit, order.side * order.price - 0.5)
            if any(each.shown and each.side != order.side for each in reached):
                self._cancel(order, "post_only")
            elif not self.options and self._would_fill(order, inside) >= least:
                self._take(order, inside)
        elif not least or self._would_fill(order, limit) >= least:
            self._take(order, limit)
        if not order.open:
            return
        if order.lasts != "day":
            self._cancel(order, "unfilled")
        elif limit == self.away[-order.side] and not order.iso:
            self._cancel(order, "post_only_away" if order.post_only else "away_market")
        elif order.price is None:
            self._cancel(order, "unfilled")
        else:
            unseen = order.hidden or order.minimum
            order.shown = 0 if unseen else min(order.show or order.open, order.open)
            order.since = self.arrivals = self.arrivals + 1
            self.book.append(order)

    def _would_fill(self, order, limit):
        """Try it on a copy. What comes after a self-match that costs it size does not count."""
        trial, copy = deepcopy((self, order))
        trial.events = []
        trial._take(copy, limit)
        filled = 0
        for kind, name, *figures in trial.events:
            if name == order.name and kind == "canceled":
                break
            if name == order.name and kind == "executed":
                filled += figures[1]
        return filled

    def _prices(self, taker, limit):
        prices = {order.price for order in self.book if order.side != taker.side}
        inside = [price for price in prices if taker.side * price <= taker.side * limit]
        return sorted(inside, key=lambda price: taker.side * price)

    def _take(self, taker, limit):
        for price in self._prices(taker, limit):
            while taker.open and not self._take_at(taker, price):
                pass

    def _take_at(self, taker, price):
        """False if a self-match cost the taker size, so that the shares no longer hold."""
        traded, whole = [], True
        for maker, size in self._shares(taker, price):
            if size:
                self._trade(maker, taker, size)
                traded += [] if maker in traded else [maker]
                continue
            strategy, overlap = self._prevention(taker, maker), min(taker.open, maker.open)
            for order, spared in ((maker, "cancel-newest"), (taker, "cancel-oldest")):
                if strategy != spared:
                    leaving = order.open - overlap if strategy == "decrement-both" else 0
                    order.used += order.open - leaving
                    self._cancel(order, "self_match", leaving)
            if strategy != "cancel-oldest":
                whole = False
                break
        for maker in traded:
            if (
                maker.show
                and maker.shown < maker.open
                and (maker.refresh_always or not maker.shown)
            ):
                maker.shown = min(maker.show, maker.open)
                self.book.remove(maker)
                self.book.append(maker)
                self.events.append(("refreshed", maker.name, maker.shown))
        return whole

    def _shares(self, taker, price):
        """Who trades how much at one price. A size of None is a self-match."""
        here = [order for order in self.book if order.side != taker.side and order.price == price]
        displayed = [order for order in here if order.shown]
        groups = [[order] for order in displayed]
        if self.pro_rata:
            tiers = [[order for order in displayed if order.capacity == tier] for tier in TIERS]
            groups = [[order] for order in tiers[0]] + tiers[1:]
        shares, wanted = [], taker.open
        for group in groups:
            if not wanted:
                break
            own = [order for order in group if self._prevention(taker, order)]
            rest = [order for order in group if order not in own]
            total = sum(order.shown for order in rest)
            taken = min(wanted, total)
            sizes = [taken * order.shown // total for order in rest]
            for index in range(taken - sum(sizes)):
                sizes[index] += 1
            shares += [(order, None) for order in own]
            shares += [(order, size) for order, size in zip(rest, sizes, strict=True) if size]
            wanted -= taken
        for order in sorted(here, key=lambda order: order.since):
            if wanted and order.open > order.shown and wanted >= min(order.minimum, order.open):
                if not self._prevention(taker, order):
                    shares.append((order, min(wanted, order.open - order.shown)))
                    wanted -= shares[-1][1]
                elif not order.shown:
                    shares.append((order, None))
        return shares

    def _prevention(self, taker, maker):
        if taker.port[0] != maker.port[0]:
            return None
        if self.options:
            return "cancel-oldest" if taker.capacity == maker.capacity == "market_maker" else None
        return taker.self_match or maker.self_match

    def _trade(self, maker, taker, size):
        for order, role in ((maker, "maker"), (taker, "taker")):
            order.shown = max(order.shown - size, 0)
            order.used += size
            self._reduce(order, order.open - size)
            self.events.append(("executed", order.name, maker.price, size, role, order.open))

    def _cancel(self, order, reason, leaving=0):
        if order.quote:
            self._pull(order.port)
            self.events.append(("quote_removed", order.port, reason))
        else:
            self.events.append(("canceled", order.name, order.open - leaving, reason))
            self._reduce(order, leaving)

    def _reduce(self, order, size):
        order.open, order.shown = size, min(order.shown, size)
        if not size and order in self.book:
            self.book.remove(order)

    def _pull(self, port):
        self.book = [order for order in self.book if not (order.quote and order.port == port)]
