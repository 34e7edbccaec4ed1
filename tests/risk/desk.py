"""Drives the demo venue's engine by port name, for tests that make too many moves for a file."""

from tests.support import Harness
from venuesim.engine.orders import DAY_ORDER, Order, Quote


class Desk:
    """No gateway sees these orders: each move gives the engine's own events."""

    def __init__(self, *settings):
        self.engine = Harness(*settings).venue.engine
        self.traders = {t.port: t for firm in self.engine.firms.values() for t in firm.traders}

    def book(self, name):
        return self.engine.listings.book(name)

    def order(self, port, instrument, side, size, price, terms=DAY_ORDER):
        book = self.book(instrument) if isinstance(instrument, str) else instrument
        self.engine.enter(Order(self.traders[port], book, side, price, size, terms))
        return self.events()

    def quote(self, port, series, bid_size, bid, ask_size, ask):
        quote = Quote(self.traders[port], self.book(series), bid, bid_size, ask, ask_size)
        self.engine.quote(quote)
        return self.events()

    def command(self, command):
        self.engine.execute(command)
        return self.events()

    def wait(self, nanoseconds):
        self.engine.floor.now += nanoseconds

    def events(self):
        self.engine.settle()
        events, self.engine.floor.events = self.engine.floor.events, []
        assert not [e for e in events if hasattr(e, "why") and "hook failed" in str(e.why)]
        return events

    def counters(self, badge, symbol):
        underlying = self.engine.listings.classes[symbol]
        counters = self.engine.pipeline.class_counters(self.engine.badge(badge), underlying)
        return {counter.rule.split()[0]: counter.value for counter in counters}
