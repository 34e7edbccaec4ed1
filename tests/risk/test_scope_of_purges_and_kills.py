"""After a purge or a kill nothing in its scope trades until re-entry, and the rest is untouched."""

from collections import Counter
from contextlib import suppress
from random import Random

from tests.risk.desk import Desk
from venuesim.engine.commands import AllowReentry, Halt, Kill, Purge, Reenter, Resume
from venuesim.engine.events import Canceled, Executed
from venuesim.engine.instruments import BUY, SELL, Leg
from venuesim.engine.notices import Purged, Rejected
from venuesim.engine.orders import MAX_QUANTITY, Cross, Terms, TimeInForce
from venuesim.engine.reasons import CancelReason, Cause
from venuesim.engine.units import DOLLAR, SECOND, InputError

SETTINGS = [
    "badge.MM1.volume = 30",
    "badge.MM2.volume = 30",
    'port.MM1O.account = "DESK1"',
    'port.BROK4.mnemonic = "BRKX"',
    'firm.MAKE.port.MM1R = { protocol = "sqf", password = "demo", badges = ["MM1"] }',
]
QUOTING = {"MM1Q", "MM1R", "MM2Q", "MM3Q"}
OPTION_PORTS = ["MM1O", "MM1F", "BROKO", "BROKO", "BROKF"]
STOCK_PORTS = ["MM1E", "RIVL5", "BROK5", "BROK4", "BROKE"]
# What a badge's purge reaches, and what each selection does.
PURGED = {"MM1": {"MM1Q", "MM1R", "MM1O"}, "MM2": {"MM2Q"}, "MM3": {"MM3Q"}}
SELECTIONS = [
    ({"firm": "MAKE", "badges": ["MM1"]}, {"MM1Q", "MM1R", "MM1O", "MM1F", "MM1E"}),
    ({"firm": "MAKE", "groups": ["DESK"], "orders": False}, {"MM1Q", "MM1R", "MM2Q"}),
    ({"firm": "MAKE", "accounts": ["DESK1"], "ports": ["MM1R"]}, {"MM1O", "MM1R"}),
    ({"firm": "BROK", "mnemonics": ["BRKX"]}, {"BROK4"}),
    ({"firm": "BROK", "market": "options"}, {"BROKO", "BROKF"}),
    ({"firm": "RIVL"}, {"MM3Q", "RIVL5"}),
    ({"firm": "MAKE"}, {"MM1Q", "MM1R", "MM2Q", "MM1O", "MM1F", "MM1E"}),
]
GROUP = PURGED["MM1"] | PURGED["MM2"]
CLASSES = ["XYZ", "QRS"]
OPTION_TERMS = [Terms(), Terms(), Terms(TimeInForce.IOC), Terms(minimum=MAX_QUANTITY)]
STOCK_TERMS = [Terms(), Terms(hidden=True), Terms(cross=Cross.CLOSING)]


class Day:
    """Random trading, beside its own account of who ought to be out of the market."""

    def __init__(self, seed, seen):
        self.random, self.desk, self.seen = Random(seed), Desk(*SETTINGS), seen
        self.purged = set()  # of (badge, class)
        self.killed = []  # of sets of ports
        self.multi_triggered = False
        calls = [self.desk.book(name).instrument for name in ("XYZ-100C", "XYZ-110C")]
        self.spread = self.desk.engine.complex.define(tuple(Leg(c, BUY, 1) for c in calls))

    def is_out(self, port, symbol):
        return (
            any(port in PURGED[badge] and symbol == where for badge, where in self.purged)
            or any(port in ports for ports in self.killed)
            or (self.multi_triggered and port in GROUP)
        )

    def interest(self):
        """Everything in the books, but for legging orders, which follow other people's prices."""
        underlyings = self.desk.engine.listings.all()
        books = [book for each in underlyings for book in each.books + each.strategies]
        orders = [order for book in books for order in book.orders() if not order.terms.legging]
        return {order: (order.open, order.price, order.reference) for order in orders}

    def covers(self, order):
        return self.is_out(order.trader.port, order.book.underlying.symbol)

    def trade(self):
        random, desk = self.random, self.desk
        side, size, tick = random.choice([BUY, SELL]), random.randint(1, 20), DOLLAR // 20
        series = f"{random.choice(CLASSES)}-{random.choice(['100C', '110C'])}"
        price, kind = random.randint(38, 42) * tick, random.random()
        if kind < 0.45:
            port = random.choice(sorted(QUOTING))
            return desk.quote(port, series, size, price - tick, size, price + tick)
        if kind < 0.55:
            port, terms = random.choice(STOCK_PORTS), random.choice(STOCK_TERMS)
            return desk.order(port, "ABC", side, size, 48 * DOLLAR + price, terms)
        port = random.choice(OPTION_PORTS)
        if kind < 0.65:
            return desk.order(port, self.spread, side, size, 2 * price)
        stop = port.endswith("F") and random.random() < 0.5
        terms = Terms(stop_price=price) if stop else random.choice(OPTION_TERMS)
        return desk.order(port, series, side, size, price + side * tick, terms)

    def follow(self, events):
        for event in events:
            if isinstance(event, Executed):
                assert not self.covers(event.order)
                self.seen["fill"] += 1
            elif isinstance(event, Purged) and event.cause is Cause.THRESHOLD:
                self.purged.add((event.badge.id, event.underlying.symbol))
                self.seen["threshold"] += 1
            elif isinstance(event, Purged) and event.cause is Cause.MULTI_TRIGGER:
                self.multi_triggered = True
                self.seen["multi-trigger"] += 1
            elif isinstance(event, Rejected):
                blocked = "blocked since" in str(event.why)
                assert blocked == self.covers(event.request)
                self.seen["refused"] += blocked
        for event in events:
            removals = (CancelReason.SUPERVISORY, CancelReason.KILLED)
            if isinstance(event, Canceled) and event.reason in removals:
                assert self.covers(event.order)
        assert not any(self.covers(order) for order in self.interest())

    def remove(self, command):
        before, events = self.interest(), self.desk.command(command)
        self.follow(events)
        # What stays may go on to trade once what stood in its way has gone.
        if not any(isinstance(event, Executed) for event in events):
            spared = {order: was for order, was in before.items() if not self.covers(order)}
            assert self.interest() == spared
            self.seen["removed"] += len(before) - len(spared)
            self.seen["spared"] += len(spared)

    def step(self):
        random, desk, move = self.random, self.desk, self.random.random()
        badge, symbol = random.choice(sorted(PURGED)), random.choice(CLASSES)
        selection, ports = random.choice(SELECTIONS)
        desk.wait(SECOND // 20)
        if move < 0.015:
            self.killed.append(ports)
            self.remove(Kill(**selection))
        elif move < 0.03:
            self.purged.add((badge, symbol))
            self.remove(Purge(badge, symbol))
        elif move < 0.11:
            self.killed = [each for each in self.killed if not each <= ports]
            if self.multi_triggered and ports >= GROUP:
                self.multi_triggered = False
                self.purged = {each for each in self.purged if each[0] == "MM3"}
            self.follow(desk.command(AllowReentry(**selection)))
        elif move < 0.19:
            # Refused while staff must act first.
            with suppress(InputError):
                events = desk.command(Reenter(badge, symbol))
                self.purged.discard((badge, symbol))
                self.follow(events)
        elif move < 0.195:
            self.follow(desk.command(Halt(symbol)))
        elif move < 0.24 and desk.engine.listings.classes[symbol].halted:
            self.follow(desk.command(Resume(symbol)))
        else:
            self.follow(self.trade())


def test_a_purge_or_a_kill_reaches_all_of_its_scope_and_nothing_else():
    seen = Counter()
    for seed in range(10):
        day = Day(seed, seen)
        for _ in range(500):
            day.step()
    cases = ("fill", "threshold", "multi-trigger", "refused", "removed", "spared")
    assert all(seen[case] >= 10 for case in cases), seen


def test_purging_a_badge_that_has_no_ports_leaves_nothing_standing():
    desk = Desk('firm.RIVL.badge.IDLE = { window = "10s" }')
    events = desk.command(Purge("IDLE", "XYZ"))
    assert [type(event) for event in events] == [Purged]
    desk.command(Reenter("IDLE", "XYZ"))
    assert not desk.engine.blocks.standing
