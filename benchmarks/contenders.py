"""One timed pass of the flow through one order book: python contenders.py NAME FILE.

Each runs in a process of its own, builds its own order objects inside the timing, and prints its
seconds and the quantity that it traded.
"""

import gc
import json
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
    from venuesim.assembly import build_engine, build_hooks
    from venuesim.config.reading import load
    from venuesim.engine.orders import DAY_ORDER, Order

    setup = load()
    engine = build_engine(setup.config)
    engine.start(build_hooks(setup, engine, []))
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
    import liquibook

    book, orders = liquibook.DepthOrderBook(), {}

    def play(steps: Steps) -> Callable[[], int]:
        add, cancel, new = book.add, book.cancel, liquibook.SimpleOrder
        for number, side, price, quantity in steps:
            if quantity:
                order = orders[number] = new(side > 0, price, quantity)
                add(order)
            else:
                cancel(orders[number])
        return lambda: sum(order.filled_qty() for order in orders.values()) // 2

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
    opening, steps = pickle.loads(Path(file).read_bytes())
    play = globals()[name]()
    play(opening)
    # The same for all: the collector would otherwise keep walking the list of steps.
    gc.freeze()
    started = time.perf_counter()
    traded = play(steps)
    print(json.dumps([time.perf_counter() - started, traded()]))


if __name__ == "__main__":
    main(*sys.argv[1:])
