"""A whole venue driven by one seed, with its invariants checked after every step.

`make soak` runs a million steps; `make soak ARGS="--seed N --steps 2000"` repeats a failure.
"""

import asyncio
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

import click

from tests import reconciling
from tests.stock_invariants import check_pegs, watch_stocks
from tests.support import Overhearing, demo
from venuesim.analysis.traffic import check_journal
from venuesim.clients.port_client import PortClient
from venuesim.core.acceptor import Acceptor, Clock
from venuesim.core.connection import Writer
from venuesim.core.control import STAFF
from venuesim.engine import events, notices
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.orders import TimeInForce
from venuesim.engine.reasons import STAFF_ONLY, Cause
from venuesim.engine.units import CENT, MILLISECOND, SECOND, InputError, format_price, format_time
from venuesim.journal.writer import Journal
from venuesim.protocols.exchange.gateway import Reader
from venuesim.protocols.soup.client import SoupClientSession
from venuesim.scenario.verbs import compose

EPISODE = 2000
STOCKS = {"ABC": 50_00, "LOW": 2_00}
SERIES = {"XYZ-100C": 2_00, "XYZ-110C": 1_00, "QRS-100C": 2_00, "QRS-110C": 1_00, "QRS-100P": 1_00}
STRATEGIES = {"+XYZ-100C/-XYZ-110C": 1_00, "+QRS-100C/+QRS-110C": 3_00, "+QRS-100C/-2*QRS-100P": 0}
OUCH = ["ioc", "iso", "hidden", "post_only", "extended", "minimum=100", "on_open", "on_close"]
OUCH += ["attributable", "midpoint", "midpoint_post_only", "on_close imbalance_only"]
PEGS = ["primary_peg", "primary_peg offset=0.02", "market_peg", "market_peg offset=-0.02"]
PEGS += ["discretion=50.02", "discretion=1.98"]
ROUTED = ["route=SCAN", "route=SCAN ioc", "route=SCAN market_peg"]
OPTIONS = {
    "otto": ["ioc", "fok", "iso", "aon", "post_only", "show=10", "customer"],
    "fix-options": ["ioc", "fok", "aon", "gtc", "stop=1.05", "stop=2.00", "show=10", "on_open"],
    "ouch50": [*OUCH, *PEGS, "show=100", "seconds=5", "aiq=D", "aiq=O", "aiq=W", "on_reopen"],
    "ouch42": [*OUCH, "seconds=5"],
    "fix-equities": [*OUCH, *PEGS, *ROUTED, "peg", "show=100"],
    "rash": [*OUCH, *PEGS, *ROUTED, "show=100", "seconds=5"],
    "flite": [*OUCH, "seconds=5", "on_reopen"],
    "sqf": [],
}


class ToClient(Writer):
    def __init__(self, socket):
        self.socket = socket

    def send(self, data):
        self.socket.to_client += data

    def send_gradually(self, chunks, pausing):
        self.send(b"".join(chunks))

    def close(self):
        self.socket.closed = True


class Socket(asyncio.Transport):
    """Holds the bytes in flight both ways, for the simulation to deliver, split or lose."""

    def __init__(self, acceptor, protocol, client_end):
        super().__init__()
        self.to_venue, self.to_client, self.closed = b"", b"", False
        self.client_end = client_end
        self.venue_end = acceptor.connect(protocol, ToClient(self), ("127.0.0.1", 50000), 8600)
        client_end.connection_made(self)

    def write(self, data):
        self.to_venue += data

    def is_closing(self):
        return False


class Sides(Reader):
    """Sees the flow's side of a trade too, which the event log leaves out."""

    def __init__(self):
        self.net = Counter()

    def read(self, found):
        for event in found:
            if isinstance(event, events.Executed) and not event.book.legs:
                # A routed fill's other side is on another exchange.
                size = 0 if event.role is events.Role.ROUTED else event.quantity
                self.net[event.match] += event.side * size


class Simulation:
    def __init__(self, seed, folder):
        self.random = random = Random(seed)
        start = random.choice(["09:29:00", "12:00:00", "15:58:30"])
        self.setup = demo(
            f"seed = {seed}",
            f"clock.start = {start}",
            f"clock.schedule = {'always-open' if start == '12:00:00' else 'trading-day'}",
            f"flow.enabled = {random.choice(['true', 'false'])}",
            "flow.rate = 2",
            *reconciling.SETTINGS,
            "badge.MM3.contract_limit = 400",
            "port.BROKO.cancel_on_disconnect = true",
            "port.BROK4.self_match = cancel-oldest",
            "port.BROK5.locked_market = slide",
            "port.BROKE.locked_market = slide",
            f"clock.cross_cutoffs = {'true' if seed % 2 else 'false'}",
        )
        self.journal_path, self.journal = folder / f"{seed}.journal", None
        self.clock = Clock(1_800_000_000 * SECOND)
        self.sockets, self.sent, self.tally = {}, {}, Counter()
        # What the events say: each order's open size, and the executions that each port is owed.
        self.open, self.owed, self.reported = {}, Counter(), Counter()
        self.last_event, self.clients, self.sides = 0, {}, Sides()
        self.reconciler = reconciling.Reconciler(self.setup.config)
        self.start_venue()
        for name, (firm, port) in self.setup.config.ports().items():
            catalog = self.venue.engine.listings.catalog
            self.clients[name] = PortClient.for_port(firm, port, catalog, self.clock.wall)
            self.sent[name] = []

    def start_venue(self):
        """The first start, or a crash and its recovery."""
        for name in list(self.sockets):
            self.sockets.pop(name).client_end.connection_lost(None)
        if self.journal:
            self.journal.close()
        self.journal = Journal(self.journal_path, fsync=False)
        self.acceptor = Acceptor(
            self.journal.recover(self.setup), self.clock, lambda *warning: None
        )
        self.journal.begin(self.acceptor)
        if self.last_event:
            assert self.venue.log.last_id == self.last_event, "recovery gave other events"
            live = {order.id: order.open for order in self.orders() if not order.terms.quote}
            assert live == {order.id: size for order, size in self.open.items()}, (
                "recovery gave other orders"
            )
        self.adopt_venue()
        if self.journal.recovered:
            self.acceptor.restart()

    @property
    def venue(self):
        return self.acceptor.venue

    def adopt_venue(self):
        self.venue.readers.append(self.sides)
        self.overheard = Overhearing(self.venue)
        self.breaches = watch_stocks(self.venue.engine)
        self.open = {order: order.open for order in self.orders() if not order.terms.quote}
        for client in self.clients.values():
            client.text_form.catalog = client.verbs.catalog = self.venue.engine.listings.catalog

    def next_day(self):
        """What outlasts the day must be on the next, and nothing else."""
        self.catch_up()
        yesterday, open_before = self.venue, self.open
        blocks = [(b.cause, str(b.why)) for b in yesterday.engine.blocks.standing]
        self.command(type="next_day")
        for event in self.overheard.take():
            self.note(event)
        for _ in range(2):
            for name in list(self.sockets):
                self.deliver(name)
        assert not self.sockets, "a session outlasted its day"
        self.reconciler.begin_day()
        self.adopt_venue()
        self.last_event = self.venue.log.last_id
        assert all(order.terms.time_in_force is TimeInForce.GTC for order in open_before)
        carried = [
            {order.id: size for order, size in each.items()} for each in (open_before, self.open)
        ]
        assert carried[0] == carried[1], "other orders were carried than were open"
        standing = [(b.cause, str(b.why)) for b in self.venue.engine.blocks.standing]
        assert standing == [each for each in blocks if each[0] in STAFF_ONLY]
        self.tally["carried"] += len(self.open)

    def rerun_journals(self):
        for path in self.journal_path.parent.glob(f"{self.journal_path.stem}*.journal"):
            warnings = []
            check_journal(path, warnings.append)
            assert not warnings, warnings[0]

    def run(self, steps):
        actions = {
            self.trade: 700,
            self.pass_time: 80,
            self.control: 50,
            self.drop: 8,
            self.start_venue: 1,
            self.next_day: 1,
        }
        for _ in range(steps):
            [action] = self.random.choices(list(actions), list(actions.values()))
            self.tally[action.__name__] += 1
            blocked = {(each.port, each.badge): self.barred_from(each) for each in self.traders()}
            action()
            self.check({} if action == self.next_day else blocked)
        self.catch_up()
        self.journal.close()
        self.rerun_journals()

    # Actions

    def trade(self):
        name = self.random.choice(list(self.clients))
        client = self.clients[name]
        if name not in self.sockets:
            self.connect(name)
        elif client.session.logged_in and not client.session.ended:
            dialect = dialect_of(self.setup.config.ports()[name][1])
            if dialect in OPTIONS:
                verb, *words = self.request(name, dialect).split()
                try:
                    client.send(client.build(compose(client.verbs, verb, words)))
                except InputError:
                    # Such as a strategy that nobody has defined yet.
                    self.tally["unsendable"] += 1
        # Mostly all of it arrives; sometimes a message is left in halves until the next time.
        self.deliver(name, self.random.randrange(100) if self.random.random() < 0.2 else None)

    def request(self, name, dialect):
        random, stocks = self.random, dialect.startswith(("ouch", "fix-eq", "rash", "flite"))
        draw, sent = random.random(), self.sent[name]
        pool = (
            STOCKS
            if stocks
            else STRATEGIES
            if dialect != "sqf" and random.random() < 0.25
            else SERIES
        )
        instrument, middle = random.choice(list(pool.items()))
        size = random.choice([100, 100, 200, 500] if stocks else [1, 5, 10, 20, 60, 150])
        step = 5 if not stocks else 1 if instrument == "LOW" else random.choice([1, 1, 1, 60])
        price = "@" + format_price((middle + step * random.randint(-4, 4)) * CENT)
        if dialect == "sqf" and draw < 0.9:
            bid = (middle + 5 * random.randint(-3, 1)) * CENT
            ask = f"{random.choice([0, size, 50])}@{format_price(bid + 15 * CENT)}"
            sides = f"{size}@{format_price(bid)} {ask}"
            rare = [
                f"purge {instrument[:3]}",
                "reenter *",
                f"replenish_request underlying={instrument[:3]}",
            ]
            return (
                random.choice(rare)
                if draw < 0.12
                else f"quote {instrument} {sides} {random.choice(['', 'reenter'])}"
            )
        if dialect == "otto" and draw < 0.04:
            return f"define {random.choice(list(STRATEGIES))}" if draw > 0.002 else "kill"
        if dialect != "sqf" and sent and draw < 0.2:
            return f"cancel {random.choice(sent[-6:])}"
        sent.append(f"N{len(sent)}")
        if dialect != "sqf" and len(sent) > 1 and draw < 0.3:
            return f"replace {random.choice(sent[-6:-1])} {size} {price} id={sent[-1]}"
        option = random.choice([*OPTIONS[dialect], *[""] * 12])
        price = "market" if random.random() < 0.04 else price
        return (
            f"{random.choice(['buy', 'sell'])} {size} {instrument} {price} {option} id={sent[-1]}"
        )

    def pass_time(self):
        step = self.random.choice([1, 50, 500, 3000, 3000, 11_000]) * MILLISECOND
        self.command(type="set_clock", time=format_time(self.venue.engine.now + step))
        self.clock.fixed_wall += step // 20
        self.acceptor.tick()
        self.acceptor.beat()

    def control(self):
        random = self.random
        firm, port = random.choice(list(self.setup.config.ports().values()))
        symbol, (instrument, middle) = (
            random.choice([*STOCKS, "XYZ", "QRS"]),
            random.choice([*STOCKS.items(), *SERIES.items()]),
        )
        away = {
            side: random.choice(
                [None, format_price((middle + sign * 5 * random.randint(0, 5)) * CENT)]
            )
            for side, sign in (("bid", -1), ("ask", 1))
        }
        away |= {f"{side}_size": random.choice([None, 100, 300]) for side in ("bid", "ask")}
        fault = random.choice(
            [
                {"kind": "drop", "bytes": random.randint(1, 90)},
                {"kind": "delay", "delay": "20ms"},
                {"kind": "split_writes"},
                {"kind": "lose_replies"},
                {"kind": "reject_orders"},
                {"kind": "clear"},
            ]
        )
        commands = [
            {
                "type": "kill",
                "firm": firm.id,
                **random.choice([{}, {"ports": [port.name]}, {"orders": False}]),
            },
            *[{"type": "allow_reentry", "firm": each} for each in ("MAKE", "MAKE", "BROK", "RIVL")],
            {"type": "halt", "symbol": symbol},
            *[{"type": "resume", "symbol": symbol}] * 4,
            *[{"type": "away_quote", "instrument": instrument, **away}] * 6,
            {"type": "away_trade", "instrument": instrument, "price": format_price(middle * CENT)},
            {
                "type": "set_bands",
                "symbol": "ABC",
                **random.choice([{}, {"lower": "49.98", "upper": "50.03"}]),
            },
            {"type": "burst", "underlying": symbol, "orders": 4, "size": 40},
            {"type": "shock", "symbol": "LOW", "direction": random.choice(["up", "down"])},
            {"type": "fault", "port": port.name, **fault},
            *[self.reconciler.a_bust(random)] * 4,
        ]
        self.command(**random.choice(commands))

    def drop(self):
        """Whatever was in flight, either way, is lost."""
        if self.sockets:
            self.hang_up(self.random.choice(list(self.sockets)))

    def command(self, **command):
        try:
            self.acceptor.control(command, STAFF)
        except InputError:
            self.tally["refused"] += 1

    # The network

    def connect(self, name):
        self.sockets[name] = Socket(
            self.acceptor, self.venue.ports.protocols[name], self.clients[name].new_connection()
        )

    def hang_up(self, name):
        socket = self.sockets.pop(name)
        socket.client_end.connection_lost(None)
        self.acceptor.disconnect(socket.venue_end, "dropped by the simulation")

    def deliver(self, name, most=None):
        socket, client = self.sockets[name], self.clients[name]
        data, socket.to_venue = (
            socket.to_venue[:most],
            socket.to_venue[most:] if most is not None else b"",
        )
        self.acceptor.receive(socket.venue_end, data)
        data, socket.to_client = (
            socket.to_client[:most],
            socket.to_client[most:] if most is not None else b"",
        )
        socket.client_end.data_received(data)
        while client.inbox:
            if self.reconciler.read(name, client, message := client.inbox.popleft()):
                self.reported[name] += is_execution(client, message)
        if socket.closed and not socket.to_client:
            self.hang_up(name)

    # Invariants

    def traders(self):
        return [trader for firm in self.venue.engine.firms.values() for trader in firm.traders]

    def orders(self):
        return [order for trader in self.traders() for order in trader.open_orders()]

    def barred_from(self, trader):
        """The symbols, or None for all, that it may have nothing in."""
        return {
            key and key.symbol
            for key, blocks in trader.blocks.items()
            if any(b.cause is not Cause.DISABLED for b in blocks)
        }

    def check(self, blocked_before):
        log, engine = self.venue.log, self.venue.engine
        happened, self.last_event = self.overheard.take(), log.last_id
        lifted = any(isinstance(event, notices.Reentered | notices.Unblocked) for event in happened)
        for event in happened:
            if isinstance(event, notices.Alert):
                assert event.why.rule not in ("hook failed", "internal error"), str(event.why)
            if isinstance(event, events.Executed):
                trader = event.order.trader
                barred = blocked_before.get((trader.port, trader.badge), set())
                assert lifted or not barred & {None, event.book.underlying.symbol}, (
                    "a blocked port traded"
                )
            self.note(event)
        assert not any(self.sides.net.values()), "a trade's two sides differ"
        self.sides.net.clear()
        live = {order: order.open for order in self.orders() if not order.terms.quote}
        assert live == self.open, "the events do not add up to what is open"
        for trader in self.traders():
            barred = self.barred_from(trader)
            assert not any(
                orders.count and barred & {None, key.symbol}
                for key, orders in trader.orders.items()
            ), "a blocked port has interest"
        for book in [*engine.listings.stocks.values(), *engine.listings.options.values()]:
            bid, ask = book.displayed(BUY), book.displayed(SELL)
            assert book.legs or not (book.underlying.trading and ask and bid >= ask), (
                f"{book.instrument.symbol} is crossed"
            )
        self.reconciler.check_snapshot(self.venue)
        assert not self.breaches, self.breaches[0]
        for book in engine.listings.stocks.values():
            check_pegs(book)
        for name, socket in self.sockets.items():
            self.check_stream(name, socket)

    def note(self, event):
        self.reconciler.note(event)
        if isinstance(event, events.Executed):
            self.owed[event.order.trader.port] += 1
            self.tally["fills"] += 1
        if isinstance(event, events.OrderEvent) and not event.order.terms.quote:
            self.account(event)
        self.tally["purges"] += isinstance(event, notices.Purged)

    def account(self, event):
        order = event.order
        if isinstance(event, events.Replaced):
            del self.open[event.original]
        if isinstance(event, events.Accepted | events.Replaced):
            self.open[order] = event.open
        elif isinstance(event, events.Canceled) or (
            isinstance(event, events.Executed) and event.leg < 0
        ):
            self.open[order] -= event.quantity
        if self.open.get(order) == 0:
            del self.open[order]

    def check_stream(self, name, socket):
        """A Soup client with nothing in flight has counted exactly what its stream holds."""
        session = self.clients[name].session
        in_flight = socket.to_client or socket.venue_end.delayed or socket.venue_end.closed
        faulty = getattr(self.venue.faults.connections.get(name), "lose_replies", 0)
        if (
            isinstance(session, SoupClientSession)
            and session.logged_in
            and not (in_flight or faulty)
        ):
            assert session.sequence == self.venue.ports.gateways[name].session.next_sequence(), (
                f"a gap on {name}"
            )
            assert self.reported[name] == self.owed[name], f"{name} was not told of every fill"

    def catch_up(self):
        """With the faults gone, every client can recover every fill, on FIX too."""
        for name in self.clients:
            self.command(type="fault", port=name, kind="clear")
            if name in self.sockets:
                self.hang_up(name)
            self.connect(name)
        for _ in range(5):
            for name in self.clients:
                self.deliver(name)
        self.check({})
        self.reconciler.check_positions()
        for name in self.clients:
            assert self.reported[name] == self.owed[name], f"{name} was not told of every fill"


def dialect_of(port):
    return f"{port.protocol}-{port.market}" if port.market else port.protocol


def is_execution(client, message):
    name, fields = client.text_form.show(message)
    if name == "execution_report":
        return fields.get("last_shares", "0") != "0"
    return name in ("executed", "quote_execution") or fields.get("result") == "executed(E)"


def simulate(seed, steps):
    with tempfile.TemporaryDirectory() as folder:
        simulation = Simulation(seed, Path(folder))
        try:
            simulation.run(steps)
        except Exception as error:
            error.add_note(f'Repeat it with: make soak ARGS="--seed {seed} --steps {steps}"')
            raise
        return simulation.tally + simulation.reconciler.compared


@click.command()
@click.option("--seed", default=100, help="The first of the seeds. Each is one day's episode.")
@click.option("--steps", default=1_000_000)
def soak(seed, steps):
    tally = Counter()
    for done in range(0, steps, EPISODE):
        tally += simulate(seed + done // EPISODE, min(EPISODE, steps - done))
        if done % (25 * EPISODE) == 0:
            click.echo(f"{done:,} steps")
    click.echo(f"{steps:,} steps held every invariant: {dict(tally)}")


if __name__ == "__main__":
    soak()
