"""Background flow."""

from collections import defaultdict
from itertools import pairwise
from random import Random
from statistics import pstdev

import pytest

from tests.support import Harness
from venuesim.config.reading import load
from venuesim.core.control import STAFF
from venuesim.engine.events import Executed
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.notices import Alert, Crossed, Halted, QuoteRemoved, Rejected
from venuesim.engine.orders import Cross
from venuesim.engine.units import DOLLAR, SECOND
from venuesim.flow.pricing import Walk
from venuesim.protocols.exchange.gateway import Reader
from venuesim.serving.feeds import ItchFile

STOCKS = ["ABC", "DEF", "LOW", "PNY"]
SERIES = ["QRS-100C", "QRS-100P", "QRS-110C", "QRS-110P"]


class Watcher(Reader):
    """The event log leaves the flow's own events out."""

    def __init__(self, market):
        self.market = market

    def read(self, events):
        for event in events:
            if isinstance(event, Executed) and event.side == BUY:
                self.market.trades[event.book.instrument.symbol].append(event.price)
            elif isinstance(event, Alert | Rejected | Halted | QuoteRemoved):
                self.market.trouble.append(str(event.why))
            elif isinstance(event, Crossed) and event.quantity:
                self.market.crosses.append(event.cross)


class Market(Harness):
    def __init__(self, *settings, setup=None):
        super().__init__("flow.enabled = true", *settings, setup=setup)
        self.book = self.venue.engine.listings.book
        self.trades = defaultdict(list)
        self.trouble, self.crosses = [], []
        self.venue.readers.append(Watcher(self))

    def run(self, until):
        self.acceptor.control({"type": "set_clock", "time": until}, STAFF)
        return self

    def middle(self, name):
        book = self.book(name)
        assert 0 < book.displayed(BUY) < book.displayed(SELL)
        return (book.displayed(BUY) + book.displayed(SELL)) / 2 / DOLLAR

    def feeds(self):
        return [feed.stream.checksum() for feed in self.venue.ports.feeds.values()]


def assert_plausible(market, within):
    assert market.trouble == []
    assert sorted(market.trades) == sorted(STOCKS + SERIES)
    for symbol in STOCKS:
        close = market.book(symbol).instrument.previous_close
        assert max(abs(price / close - 1) for price in market.trades[symbol]) < within
    for name in SERIES:
        # Each is $5 in or out of the money.
        assert max(market.trades[name]) < (7 + 105 * within) * DOLLAR


def test_the_seed_decides_the_market():
    one, same, other = (Market(f"seed = {seed}").run("12:00:10").feeds() for seed in (1, 1, 2))
    assert one == same
    assert not set(one) & set(other)


def test_an_hour_of_quotes_and_trades_in_everything_that_is_not_opted_out():
    market = Market("flow.rate = 2").run("13:00")
    assert_plausible(market, within=0.04)
    for name in STOCKS + SERIES:
        book = market.book(name)
        assert book.away_bid < market.middle(name) * DOLLAR < book.away_ask
    for book in market.venue.engine.listings.option_class("XYZ").books:
        assert (book.orders(), book.away_bid, book.away_ask, book.last_sale) == ([], 0, 0, 0)


def test_a_whole_trading_day():
    market = Market("flow.rate = 1", 'clock.schedule = "trading-day"', 'clock.start = "06:59"')
    assert_plausible(market.run("19:01"), within=0.10)
    assert set(market.crosses) == {Cross.OPENING, Cross.CLOSING}
    assert not any(market.book(name).orders() for name in STOCKS + SERIES)


def test_it_stays_off_the_bands_even_when_they_are_close():
    market = Market("flow.volatility = 2000")
    market.control("set_bands", symbol="ABC", lower="49.99", upper="50.02")
    market.run("12:01")
    assert market.trouble == []
    assert market.trades["ABC"]


@pytest.mark.parametrize("stock_flow", ["true", "false"])
def test_options_follow_their_stock(tmp_path, stock_flow):
    (tmp_path / "venue.toml").write_text(f"""
        flow = {{ enabled = true }}
        stock = [{{ symbol = "ABC", previous_close = 50, flow = {stock_flow} }}]
        option_class = [{{ underlying = "ABC", expiries = [2027-01-15], strikes = [50] }}]
    """)
    market = Market(setup=load(tmp_path / "venue.toml")).run("12:00:01")
    assert market.middle("ABC-50C") - market.middle("ABC-50P") == pytest.approx(0, abs=0.1)
    market.control("shock", symbol="ABC", direction="up", percent=4)
    market.run("12:00:02")
    # Put-call parity, with the stock at 52.
    assert market.middle("ABC-50C") - market.middle("ABC-50P") == pytest.approx(2, abs=0.1)
    assert bool(market.book("ABC").orders()) == (stock_flow == "true")


@pytest.mark.parametrize(
    ("name", "bid", "ask"),
    [("ABC", 51, 51.04), ("ABC", 51, None), ("QRS-110C", 2, 2.1), ("QRS-100C", None, 3)],
)
def test_a_pinned_away_quote_is_left_alone_and_heeded(name, bid, ask):
    market = Market().run("12:00:01")
    market.control("away_quote", instrument=name, bid=bid, ask=ask)
    book = market.run("12:00:10").book(name)
    assert (book.away_bid / DOLLAR, book.away_ask / DOLLAR) == (bid or 0, ask or 0)
    assert market.middle(name) == pytest.approx(bid or ask, abs=0.1)
    assert market.trouble == []


def test_the_rate_sets_how_much_happens():
    slow, fast = (Market(f"flow.rate = {rate}").run("12:00:20") for rate in (10, 100))
    assert itch_messages(fast) / itch_messages(slow) == pytest.approx(10, rel=0.2)


def test_the_volatility_sets_how_far_prices_move_and_what_options_cost():
    calm, wild = (Market(f"flow.volatility = {each}").run("12:00:30") for each in (10, 300))
    assert pstdev(wild.trades["ABC"]) > 3 * pstdev(calm.trades["ABC"])
    assert wild.middle("QRS-110C") > 10 * calm.middle("QRS-110C")


@pytest.mark.parametrize("steps", [1, 100])
def test_a_cheap_stock_has_its_volatility_however_small_the_steps(steps):
    walk, random, prices = Walk(5000, 0), Random(1), []
    for _ in range(400):
        for _ in range(steps):
            walk.step(30_00, 10 * SECOND // steps, random)
        prices.append(walk.price)
    # 30% over 252 days of 6.5 hours, in 10 seconds.
    expected = 0.30 * (10 / (252 * 6.5 * 3600)) ** 0.5
    assert pstdev(b / a - 1 for a, b in pairwise(prices)) == pytest.approx(expected, rel=0.15)


def test_a_server_restarted_on_its_journal_carries_on_the_same_market(serve, tmp_path):
    arguments = ["--flow", "--journal", tmp_path / "journal"]
    first = serve(*arguments)
    first.command("set_clock", time="12:00:10")
    first.command("burst", underlying="QRS")
    first.process.kill()
    first.process.wait()
    second = serve(*arguments, "--itch-file", tmp_path / "day.itch")
    second.command("set_clock", time="12:00:20")
    assert second.stop() == 0

    unbroken = Market().run("12:00:10")
    unbroken.control("burst", underlying="QRS")
    stream = unbroken.run("12:00:20").venue.ports.feeds["itch"].stream
    ItchFile(tmp_path / "unbroken.itch", stream).close()
    assert stream.next > 500
    assert (tmp_path / "day.itch").read_bytes() == (tmp_path / "unbroken.itch").read_bytes()


def itch_messages(market):
    return market.venue.ports.feeds["itch"].stream.next
