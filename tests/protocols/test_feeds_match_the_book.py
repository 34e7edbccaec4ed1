"""What a reader rebuilds from each feed is what the engine displays, at every step of a day."""

import struct
from collections import Counter

import pytest
from itch.parser import MessageParser

from tests.protocols.random_market import RandomMarket
from venuesim.engine.events import Role
from venuesim.engine.instruments import BUY, SELL, Market
from venuesim.engine.orders import Capacity, Cross
from venuesim.serving.feeds import ItchFile

SIDES = {BUY: b"B", SELL: b"S"}


class ItchReader:
    """Keeps a book from the outside parser's messages."""

    def __init__(self):
        self.orders, self.volume, self.kinds = {}, Counter(), Counter()
        self._symbols, self._references, self._prints = {}, set(), set()

    def read(self, message):
        kind = message.message_type.decode()
        self.kinds[kind] += 1
        reference = getattr(message, "order_reference_number", None)
        if kind == "R":
            self._symbols[message.stock_locate] = message.stock.decode().strip()
        elif kind in "AF":
            self._add(reference, message.buy_sell_indicator, message)
        elif kind == "U":
            side = self.orders.pop(reference)[1]
            self._add(message.new_order_reference_number, side, message)
        elif kind == "D":
            del self.orders[reference]
        elif kind in "ECX":
            *terms, shares = self.orders.pop(reference)
            left = shares - (message.cancelled_shares if kind == "X" else message.executed_shares)
            assert 0 <= left < shares
            if left:
                self.orders[reference] = (*terms, left)
        if kind in "EPQ" or (kind == "C" and message.printable == b"Y"):
            assert message.match_number not in self._prints
            self._prints.add(message.match_number)
            shares = message.shares if kind in "PQ" else message.executed_shares
            self.volume[self._symbols[message.stock_locate]] += shares

    def _add(self, reference, side, message):
        assert reference not in self._references
        self._references.add(reference)
        symbol = self._symbols[message.stock_locate]
        self.orders[reference] = (symbol, side, message.price, message.shares)


def displayed_orders(engine):
    return {
        order.reference: (symbol, SIDES[order.side], order.slid_to or order.price, order.shown)
        for symbol, book in engine.listings.stocks.items()
        for order in book.orders()
        if order.shown
    }


@pytest.mark.parametrize("seed", [1, 2])
def test_an_outside_parser_rebuilds_the_stock_books_from_the_itch_file(seed, tmp_path):
    market = RandomMarket(seed)
    stream = market.venue.ports.feeds["itch"].stream
    file, books = ItchFile(tmp_path / "day.itch", stream), {}
    for _ in market.play(Market.EQUITIES, 4000):
        book = displayed_orders(market.engine)
        assert books.setdefault(stream.next - 1, book) == book, "it changed with no message"
    file.close()

    reader = ItchReader()
    with (tmp_path / "day.itch").open("rb") as data:
        for number, message in enumerate(MessageParser().parse_file(data), 1):
            reader.read(message)
            assert reader.orders == books.pop(number, reader.orders), f"after message {number}"
    assert not books
    assert reader.volume == market.volume
    assert set(reader.kinds) == set("SRHYAFECXDUPQI")
    assert market.seen["slid fill"]
    assert market.seen[Role.ROUTED]
    for happening in ("Replaced", "Repriced", "Refreshed", "Purged", "Blocked", "Halted", *Cross):
        assert market.seen[happening], happening


def read_top(best, message):
    """Each side as price, size, customer size and professional size."""
    kind = message[:1].decode()
    if kind in "qQbBaA":
        id, short = int.from_bytes(message[11:15]), kind.islower()
        sides = {"q": (BUY, SELL), "b": (BUY,), "a": (SELL,)}[kind.lower()]
        rows = struct.iter_unpack(">5H" if short else ">5I", message[16:])
        for side, (_, price, *sizes) in zip(sides, rows, strict=True):
            row = (price * 100 if short else price, *sizes)
            assert row != best[id, side], "nothing changed"
            best[id, side] = row


def shown_price(order):
    """Every price of the run is under $3, where XYZ steps by 0.05 and QRS by 0.01."""
    step = 500 if order.book.underlying.symbol == "XYZ" else 100
    return (
        order.price - order.price % step if order.side == BUY else order.price + -order.price % step
    )


def best_orders(book, side):
    shown = [order for order in book.side(side).orders() if order.shown]
    price = side * max((side * shown_price(order) for order in shown), default=0)
    return price, [order for order in shown if shown_price(order) == price]


def test_top_of_market_is_the_displayed_best():
    market = RandomMarket(3)
    feed = market.harness.login("TOP", sequence=1)
    series = [book for book in market.engine.listings.options.values() if not book.legs]
    best = {(book.instrument.id, side): (0, 0, 0, 0) for book in series for side in (BUY, SELL)}
    rounded = 0
    for _ in market.play(Market.OPTIONS, 2500):
        for message in feed.messages():
            read_top(best, message)
        for book in series:
            for side in (BUY, SELL):
                price, orders = best_orders(book, side)
                sizes = [
                    sum(order.shown for order in orders if order.terms.capacity in counted)
                    for counted in (list(Capacity), [Capacity.CUSTOMER], [Capacity.PROFESSIONAL])
                ]
                assert best[book.instrument.id, side] == (price, *sizes)
                rounded += any(order.price != price for order in orders)
    assert rounded, "no legging order was ever between increments"
    for happening in ("Purged", "Blocked", "Halted", "Refreshed", Cross.OPENING, Cross.HALT):
        assert market.seen[happening], happening
