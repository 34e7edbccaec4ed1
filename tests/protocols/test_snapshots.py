"""A snapshot, and the feed from the number that it gives, are the book whenever it is taken."""

from collections import defaultdict
from random import Random

from tests.protocols.books import ItchBook, differences
from tests.protocols.ouch.packing import NOON, cancel50, enter50
from tests.protocols.packing import uint
from tests.protocols.random_market import RandomMarket
from tests.protocols.test_cti_bytes import QUOTE
from tests.protocols.test_feeds_match_the_book import best_orders, read_top
from tests.support import Harness, Peer, login, split_soup
from venuesim.client import GlimpseClient, ItchClient, Ouch50Client, itch, ouch50
from venuesim.engine.instruments import BUY, SELL, Market


def snapshot(harness, port):
    peer = harness.login(port, sequence=1)
    *messages, last = peer.messages()
    peer.drop()
    return messages, last


def since(stream, first):
    return [packet[3:] for batch in stream.read(first, stream.next) for packet in batch]


def test_glimpse_bytes():
    harness = Harness()
    five = harness.login("BROK5")
    five.request(enter50(1))
    five.request(enter50(2, side=b"S", size=200, price=501_000, display=b"A"))
    messages, last = snapshot(harness, "GLMPS")
    assert b"".join(each[:1] for each in messages) == b"SSSRRRRHHHHYYYYAF"
    head = b"\0\1\0\0" + uint(NOON, 6)
    assert messages[-2:] == [
        b"A" + head + uint(1, 8) + b"B" + uint(100, 4) + b"ABC     " + uint(500_000, 4),
        b"F" + head + uint(2, 8) + b"S" + uint(200, 4) + b"ABC     " + uint(501_000, 4) + b"BROK",
    ]
    assert last == b"G                  18"


def test_top_glimpse_bytes():
    harness = Harness()
    harness.login("MM1Q").request(QUOTE)
    messages, last = snapshot(harness, "TOPGL")
    assert b"".join(each[:1] for each in messages) == b"SSS" + b"m" * 8 + b"H" * 8 + b"q"
    sides = b"".join(uint(each, 2) for each in (0, 100, 10, 0, 0, 0, 110, 20, 0, 0))
    assert messages[-1] == b"q\0\0" + uint(NOON, 8) + uint(3, 4) + b" " + sides
    assert last == b"M                  21"


def test_stock_snapshots_at_random_moments():
    market, random, books, orders = RandomMarket(1), Random(1), [], 0
    stream, stocks = market.venue.ports.feeds["itch"].stream, market.engine.listings.stocks
    all_day = ItchBook()
    all_day.next = 1
    for _ in market.play(Market.EQUITIES, 2000):
        if random.random() < 0.04:
            messages, last = snapshot(market.harness, "GLMPS")
            books = [*books[-3:], book := ItchBook()]
            for message in messages:
                book.apply(itch.REPLIES.decode(message))
            book.next, orders = int(last[1:]), orders + len(book.orders)
            all_day.follow(stream)
            for book in books:
                book.follow(stream)
                assert not differences(book, market.engine)
                assert book.queues() == all_day.queues()
                halted = {name: each.underlying.halted for name, each in stocks.items()}
                assert {name: state != "T" for name, state in book.states.items()} == halted
    assert orders > 500


def test_option_snapshots_at_random_moments():
    market, random, taken, quotes = RandomMarket(3), Random(3), [], 0
    stream = market.venue.ports.feeds["top"].stream
    series = [book for book in market.engine.listings.options.values() if not book.legs]
    for _ in market.play(Market.OPTIONS, 1200):
        if random.random() < 0.04:
            taken = [*taken[-2:], snapshot(market.harness, "TOPGL")]
            live = {m[11:15]: m[15:] for m in since(stream, 1) if m[:1] == b"H"}
            for messages, last in taken:
                best, everything = defaultdict(tuple), messages + since(stream, int(last[1:]))
                for message in everything:
                    read_top(best, message)
                assert {m[11:15]: m[15:] for m in everything if m[:1] == b"H"} == live
                for book, side in ((book, side) for book in series for side in (BUY, SELL)):
                    price, orders = best_orders(book, side)
                    size = sum(order.shown for order in orders)
                    assert (best[book.instrument.id, side][:2] or (0, 0)) == (price, size)
                    quotes += bool(size)
    assert quotes > 200


def test_a_snapshot_is_of_its_login_however_slowly_it_is_read():
    class Slow(Peer):
        def send_gradually(self, chunks, pausing):
            self.chunks = chunks

    harness = Harness()
    five, slow = harness.login("BROK5"), Slow(harness.acceptor, "glimpse")
    for number in range(1, 3001):
        five.request(enter50(number))
    slow.write(login("GLMPS"))
    for number in range(1, 3001):
        five.request(cancel50(number))
    chunks = [split_soup(chunk)[0] for chunk in slow.chunks]
    adds = [frame for frames in chunks for frame in frames if frame[:2] == b"SA"]
    assert [int.from_bytes(frame[12:20]) for frame in adds] == list(range(1, 3001))
    assert max(map(len, chunks)) < 3000


def test_a_snapshot_port_alone_has_its_feed_built():
    harness = Harness("port.ITCH = none")
    harness.login("BROK5").request(enter50(1))
    assert snapshot(harness, "GLMPS")[0][-1][:1] == b"A"


async def test_the_python_client_joins_the_feed(serve):
    server = serve()
    async with (
        await Ouch50Client.connect(*server.address("ouch50"), "BROK5", "demo") as broker,
        await GlimpseClient.connect(*server.address("glimpse"), "GLMPS", "demo") as glimpse,
    ):
        broker.buy(100, "ABC", "49.90")
        await broker.receive(ouch50.Accepted)
        await glimpse.reconnect()
        messages, sequence = await glimpse.snapshot()
        assert [each.shares for each in messages if isinstance(each, itch.AddOrder)] == [100]
        broker.buy(200, "ABC", "49.90")
        address = server.address("itch")
        async with await ItchClient.connect(*address, "ITCH", "demo", sequence=sequence) as feed:
            assert (await feed.receive()).shares == 200
