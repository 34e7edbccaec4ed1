"""One order book that plays the flow in turns: python contenders.py NAME FILE.

Each runs in a process of its own, and builds its own order objects inside the timing. For each
line of input it plays a slice and prints the seconds; at the end, the quantity that it traded.
"""

import gc
import pickle
import sys
import time
from collections.abc import Callable
from pathlib import Path

Steps = list[tuple[int, int, int, int]]
# Plays steps, and gives the quantity traded so far.
Player = Callable[[Steps], Callable[[], int]]


def venuesim() -> Player:
    """The demo venue's engine with all its protections, without the ports that read its events."""
    from venuesim.config.reading import load
    from venuesim.core.assembly import build_engine, build_hooks
    from venuesim.engine.orders import DAY_ORDER, Order

    setup = load()
    engine = build_engine(setup.config)
    engine.start(build_hooks(setup.config, engine, [], [], None))
    book = engine.listings.stocks["ABC"]
    trader = next(each for each in engine.firms["BROK"].traders if each.port == "BROK5")
    orders = {}

    def play(steps: Steps) -> Callable[[], int]:
        enter, cancel, finish = engine.enter, engine.cancel, engine.finish
        for number, side, price, quantity in steps:
            if quantity:
                order = orders[number] = Order(trader, book, side, price, quantity, DAY_ORDER)
                enter(order)
            else:
                cancel(orders[number])
            finish()
        return lambda: sum(order.quantity - order.open for order in orders.values()) // 2

    return play


def lightmatchingengine() -> Player:
    from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side

    engine, orders, sides = LightMatchingEngine(), {}, {1: Side.BUY, -1: Side.SELL}

    def play(steps: Steps) -> Callable[[], int]:
        add, cancel = engine.add_order, engine.cancel_order
        for number, side, price, quantity in steps:
            if quantity:
                orders[number] = add("ABC", price, quantity, sides[side])[0]
            else:
                cancel(orders[number].order_id, "ABC")
        return lambda: sum(order.cum_qty for order in orders.values()) // 2

    return play


def liquibook() -> Player:
    """Timed at its fastest, with no listener. A second pass with one tells what it traded."""
    import liquibook

    class Fills(liquibook.OrderListener):
        total = 0

        def on_fill(self, taker: object, maker: object, quantity: int, price: int) -> None:
            self.total += quantity

        def on_accept(self, order: object) -> None:
            pass

        on_cancel = on_accept

    def run(book: object, orders: dict[int, object], steps: Steps) -> None:
        add, cancel, new = book.add, book.cancel, liquibook.SimpleOrder
        for number, side, price, quantity in steps:
            if quantity:
                order = orders[number] = new(side > 0, price, quantity)
                add(order)
            else:
                cancel(orders[number])

    book, orders, played = liquibook.DepthOrderBook(), {}, []

    def play(steps: Steps) -> Callable[[], int]:
        run(book, orders, steps)
        played.append(steps)
        return traded

    def traded() -> int:
        again, fills, kept = liquibook.DepthOrderBook(), Fills(), {}
        again.set_order_listener(fills)
        for steps in played:
            run(again, kept, steps)
        return fills.total

    return play


def limit_order_book() -> Player:
    """It reports no fills, so what it traded is worked out from what is left."""
    from limit_order_book import LimitOrderBook

    book, played = LimitOrderBook(), []

    def play(steps: Steps) -> Callable[[], int]:
        limit, cancel = book.limit, book.cancel
        for number, side, price, quantity in steps:
            if quantity:
                limit(side > 0, number, quantity, price)
            else:
                cancel(number)
        played.extend(steps)
        return traded

    def traded() -> int:
        again, taken = LimitOrderBook(), 0
        for number, side, price, quantity in played:
            if quantity:
                before = again.volume()
                again.limit(side > 0, number, quantity, price)
                taken += (before + quantity - again.volume()) // 2
            else:
                again.cancel(number)
        return taken

    return play


def main(name: str, file: str) -> None:
    opening, slices = pickle.loads(Path(file).read_bytes())
    play = globals()[name]()
    traded = play(opening)
    # The same for all, and as `venuesim serve` sets it.
    gc.set_threshold(100_000, 50, 100)
    gc.freeze()
    print("ready", flush=True)
    for steps, _ in zip(slices, sys.stdin, strict=False):
        started = time.perf_counter()
        play(steps)
        print(time.perf_counter() - started, flush=True)
    print(traded(), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
