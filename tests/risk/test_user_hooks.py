"""Hooks written as a user would, with nothing but what docs/hooks.md lists."""

import re
from pathlib import Path
from textwrap import dedent, indent

import pytest

import venuesim.hooks
from tests.support import play
from venuesim.config.reading import SHIPPED
from venuesim.engine.units import InputError

HEADER = """\
from __future__ import annotations
from dataclasses import dataclass, field
from venuesim.hooks import *
"""


@pytest.fixture
def run(tmp_path):
    """Plays a scenario on the demo venue, with `body` as the class `Mine`."""

    def run(body, scenario="", settings="", decorator="", target="mine.py:Mine"):
        source = f"{HEADER}{decorator}\nclass Mine(Hook):\n{indent(dedent(body), '    ')}"
        (tmp_path / "mine.py").write_text(source)
        entry = f'set hook = [{{ class = "{target}", settings = {{ {settings} }} }}]\n'
        outcome = play(entry + scenario, tmp_path / "mine.scenario")
        assert outcome.failure is None
        return outcome

    return run


def test_it_rejects_a_quote_in_the_classes_that_it_covers(run):
    hook = """
        def covers(self, underlying):
            return underlying.symbol == "XYZ"
        def before_quote(self, quote):
            if quote.ask - quote.bid > DOLLAR:
                return Rejection(Category.SPREAD, Why("width", "{:price}", quote.ask - quote.bid))
    """
    scenario = """
        MM1Q > quote XYZ-100C 1@5.00 1@6.00
        MM1Q > quote QRS-100C 1@5.00 1@6.10
        MM1Q > quote XYZ-100C 1@5.00 1@6.10
        MM1Q < quote_reply status=bad_spread
        event rejected why="width: 1.10"
    """
    run(hook, scenario)


def test_it_reprices_with_a_setting_that_is_a_price(run):
    hook = """
        def __init__(self, cap: Price, floor: Price = 0, *args, **more):
            self.cap = cap
        def before_order(self, order):
            if order.side == BUY:
                order.price = min(order.price, self.cap)
    """
    scenario = """
        RIVL5 > sell 100 ABC @50.01
        BROK5 > buy 100 ABC @50.05
        BROK5 < accepted price=49.99
        book ABC bid 100@49.99 ask 100@50.01
    """
    run(hook, scenario, settings="cap = 49.99")


@pytest.mark.parametrize("price", ["order.price + 100", "order.price - 1", "order.price * 1.0", 0])
def test_a_new_price_that_is_keener_or_no_price_rejects_the_order(run, price):
    scenario = """
        BROK5 > buy 100 ABC @50.00
        BROK5 < rejected reason=processing_error
        event alert why="Mine raised"
        book ABC empty
    """
    run(f"def before_order(self, order): order.price = {price}", scenario)


def test_a_dataclass_cancels_on_a_timer_and_blocks_until_another(run):
    hook = """
        pause: Duration
        spared: list[str] = field(default_factory=list)
        cooling: set[str] = field(default_factory=set, init=False)

        def before_order(self, order):
            if order.trader.port in self.cooling:
                return Rejection(Category.NOT_PERMITTED, Why("cooling off", "wait"))
        def after_fills(self, fills):
            for fill in fills:
                if fill.left and fill.order.trader.port not in self.spared:
                    self.cool(fill.order)
        def cool(self, order):
            engine, port = self.engine, order.trader.port
            self.cooling.add(port)
            engine.set_timer(engine.now + SECOND, lambda: engine.cancel(order, Why("stale", "1s")))
            engine.set_timer(engine.now + self.pause, lambda: self.cooling.discard(port))
    """
    scenario = """
        BROK5 > buy 100 ABC @50.00
        RIVL5 > sell 40 ABC @50.00
        BROK5 < executed quantity=40
        at 12:00:01.999
        BROK5 < canceled quantity=60 reason=supervisory
        event canceled time=12:00:01 rule=stale
        BROK5 > buy 100 ABC @50.00
        BROK5 < rejected reason=not_authorized
        at 12:00:02
        BROK5 > buy 100 ABC @50.00
        book ABC bid 100@50.00
    """
    run(hook, scenario, settings='pause = "2s"', decorator="@dataclass")


def test_its_purge_is_a_trigger_but_never_a_second_one(run):
    hook = """
        def after_fills(self, fills):
            for fill in fills:
                if fill.order.trader.badge and fill.quantity >= 100:
                    why = Why("big fill", "{} contracts", fill.quantity)
                    self.engine.purge(fill.order.trader.badge, fill.book.underlying, why)
    """
    scenario = """
        MM1Q > quote XYZ-100C 300@5.00 300@5.20
        BROKO > buy 250 XYZ-100C @5.20
        no event purged rule="big fill"
        counter rule="multi-trigger threshold" subject=DESK value=1
        MM2Q > quote XYZ-100C 300@5.00 300@5.20
        BROKO > buy 100 XYZ-100C @5.20
        event purged badge=MM2 why="big fill: 100 contracts"
        event multi_trigger
    """
    run(hook, scenario)


def test_it_kills_on_a_notice_and_may_alert_on_every_one(run):
    hook = """
        def on_notice(self, notice):
            self.engine.alert(Why("seen", "{}", type(notice).__name__))
            if isinstance(notice, Disconnected):
                self.engine.execute(Kill(notice.firm.id, ports=[notice.port]))
    """
    scenario = """
        BROK5 > buy 100 ABC @50.00
        BROK4 > buy 100 ABC @49.99
        disconnect BROK5
        event killed ports=BROK5
        event alert why="seen: Blocked"
        book ABC bid 100@49.99
    """
    run(hook, scenario)


def test_it_watches_a_book_and_halts_it(run):
    hook = """
        def before_order(self, order):
            self.engine.watch(order.book, self)
        def after_change(self, book):
            if book.last_sale > 50 * DOLLAR and not book.underlying.halted:
                self.engine.execute(Halt(book.underlying.symbol))
    """
    scenario = """
        RIVL5 > sell 100 ABC @50.01
        no event halted
        BROK5 > buy 10 ABC @50.01
        event halted symbol=ABC
    """
    run(hook, scenario)


def test_an_ioc_never_rests_in_a_halt_that_it_set_off(run):
    scenario = """
        BROK5 > buy 100 ABC @50.00 ioc
        BROK5 < rejected reason=halted
        book ABC empty
    """
    run("def before_order(self, order): self.engine.execute(Halt(order.symbol))", scenario)


def test_an_order_is_refused_by_a_kill_that_it_set_off(run):
    scenario = """
        BROK5 > buy 100 ABC @50.00
        BROK5 < rejected reason=not_authorized
        book ABC empty
    """
    run("def before_order(self, order): self.engine.execute(Kill('BROK'))", scenario)


def test_its_counters_are_in_the_risk_view(run):
    hook = "def counters(self): return [Counter('mine', 'BROK', 'BROK5', 7, 9)]"
    run(hook, "counter rule=mine subject=BROK5 value=7 limit=9")


@pytest.mark.parametrize(
    "answer", ["1 / 0", "'no'", "Rejection(Category.SIZE, 'no')", "Rejection('no', Why('a', 'b'))"]
)
def test_failing_before_matching_rejects_the_order_or_quote(run, answer):
    hook = f"""
        def before_order(self, order): return {answer}
        def before_quote(self, quote): return {answer}
    """
    scenario = """
        BROKO > buy 10 XYZ-100C @5.00
        BROKO < rejected reason=system_error
        event alert rule="hook failed" why="Mine raised"
        MM1Q > quote XYZ-100C 10@5.00 10@5.20
        MM1Q < quote_reply status=system_error
        event alert rule="hook failed" why="Mine raised"
        book XYZ-100C empty
    """
    run(hook, scenario)


@pytest.mark.parametrize(
    "hook",
    [
        "def after_fills(self, fills): 1 / 0",
        "def on_notice(self, notice): 1 / 0",
        "def counters(self): 1 / 0",
        "def counters(self): return [7]",
        "def class_counters(self, badge, underlying): 1 / 0",
        "def before_order(self, order): self.engine.watch(order.book, self)\n"
        "def after_change(self, book): 1 / 0",
        "def start(self): self.engine.set_timer(self.engine.now + 1, lambda: 1 / 0)",
        "def after_fills(self, fills): self.engine.execute(Kill('NOPE'))",
        "def after_fills(self, fills): self.engine.set_timer(self.engine.now + 0.5, list)",
        "def after_fills(self, fills): self.engine.alert('text')",
    ],
)
def test_failing_later_is_reported_by_name_and_stops_nothing(run, hook):
    scenario = """
        MM1Q > quote XYZ-100C 300@5.00 300@5.20
        BROKO > buy 260 XYZ-100C @5.20
        MM1Q < quote_execution contracts=260
        MM1Q < underlying_purge reason=system
        counter rule="multi-trigger threshold" subject=DESK value=1
        at +1s
        event alert rule="hook failed" why=Mine
        MM1Q > quote XYZ-100C 10@5.00 10@5.20 reenter
        BROKO > buy 4 XYZ-100C @5.20
        MM1Q < quote_execution contracts=4
        book XYZ-100C bid 10@5.00 ask 6@5.20
    """
    run(hook, scenario)


TAKES_SHARES = "def __init__(self, shares: int): pass"


@pytest.mark.parametrize(
    ("hook", "entry", "reason"),
    [
        ("pass", {"target": "Mine"}, "write it as module:Class"),
        ("def after_fill(self, fills): pass", {}, "did you mean after_fills"),
        ("async def before_order(self, order): pass", {}, "before_order cannot be async"),
        ("pass", {"target": "gone.py:Mine"}, "there is no file"),
        ("pass", {"target": "no_such_module:Mine"}, "No module named"),
        ("pass", {"target": "mine:Yours"}, "no subclass of venuesim.hooks.Hook named Yours"),
        ("pass", {"target": "mine:Why"}, "no subclass"),
        ("def (", {}, "SyntaxError"),
        ("raise SystemExit(3)", {}, "SystemExit"),
        ("pass", {"settings": "shares = 1"}, "shares: unknown key"),
        (TAKES_SHARES, {}, "needs shares"),
        (TAKES_SHARES, {"settings": 'shares = "many"'}, "shares: .*whole number"),
        (TAKES_SHARES, {"settings": "share = 1"}, "unknown key.*shares"),
        ("def __init__(self): 1 / 0", {}, "ZeroDivisionError"),
        ("def start(self): 1 / 0", {}, "Mine raised ZeroDivisionError"),
        ("def covers(self, underlying): 1 / 0", {}, "Mine raised ZeroDivisionError"),
        ("shares: int = 1", {"decorator": "@dataclass(frozen=True)"}, "frozen"),
    ],
)
def test_a_bad_entry_is_refused_with_its_name_and_the_cause(run, hook, entry, reason):
    with pytest.raises(InputError, match=f"hook .*{reason}"):
        run(hook, **entry)


def test_a_helper_may_be_named_like_the_method_that_calls_it(run):
    run("def after_fill(self, fill): pass\ndef after_fills(self, fills): pass")


def test_the_manual_lists_every_name_and_shows_the_shipped_example():
    manual = (Path(__file__).parents[2] / "docs" / "hooks.md").read_text()
    assert set(venuesim.hooks.__all__) <= set(re.findall(r"`(\w+)", manual))
    assert (SHIPPED / "hooks" / "position_limit.py").read_text() in manual


def test_it_reads_a_series_strike_expiry_type_and_multiplier(run):
    hook = """
        def before_order(self, order):
            it = order.book.instrument
            if it.expiry is None:
                self.engine.alert(Why("terms", "no series x{}", it.multiplier))
            else:
                figures = it.root, it.strike // DOLLAR, it.expiry.isoformat(), it.call
                self.engine.alert(Why("terms", "{} {} {} {} x{}", *figures, it.multiplier))
    """
    scenario = """
        set option_class.QRS.multiplier = 10
        BROKO > buy 1 XYZ-110C @1.00
        event alert why="XYZ 110 2027-01-15 True x100"
        BROKO > buy 1 QRS-100P @1.00
        event alert why="QRS 100 2027-01-15 False x10"
        BROKO > define +QRS-100C/-QRS-110C
        BROKO > buy 1 +QRS-100C/-QRS-110C @1.00
        event alert why="no series x10"
        BROK5 > buy 1 ABC @50.00
        event alert why="no series x1"
    """
    assert run(hook, scenario).scenario.expects_something
