"""For the simulation: positions by order port, by drop copy and by the engine; and snapshots."""

from collections import Counter, defaultdict

from tests.protocols.books import ItchBook, differences
from venuesim.engine.events import Executed
from venuesim.engine.notices import Busted
from venuesim.protocols.glimpse.messages import EndOfSnapshot
from venuesim.protocols.itch import messages as itch

# Every firm is then seen by exactly one copy of each market.
SETTINGS = [
    'firm.RIVL.port.RIVLC = { protocol = "cti", password = "demo" }',
    'firm.RIVL.port.RIVLD = { protocol = "drop" }',
]
COPIES = ("cti", "drop")


def signed(side, size):
    return int(size) if side.startswith("buy") else -int(size)


class Reconciler:
    def __init__(self, config):
        self._ports = config.ports()
        self.compared = Counter()
        self.begin_day()

    def begin_day(self):
        """Ids start again, and the last of yesterday's reports may have been cut off."""
        # Each by firm and instrument.
        self.by_engine, self.by_ports, self.by_copies = Counter(), Counter(), Counter()
        # What the engine has traded and not broken: the instrument, by match number.
        self.standing = {}
        # For each port, its fills by the id that a bust will name, and its orders by their ids.
        self._fills, self._orders = defaultdict(dict), defaultdict(dict)
        self._snapshot = ItchBook()

    def a_bust(self, random):
        match = random.choice([*self.standing][-50:] or [1])
        return {"type": "bust", "instrument": self.standing.get(match, "ABC"), "match": match}

    def note(self, event):
        if isinstance(event, Executed) and not event.book.legs:
            symbol = self.standing[event.match] = event.book.instrument.symbol
            self.by_engine[event.order.trader.firm.id, symbol] += event.side * event.quantity
        elif isinstance(event, Busted):
            self.standing.pop(event.match, None)
            self.compared["busts"] += 1
            for party in event.parties:
                if party.trader.port in self._ports:
                    key = party.trader.firm.id, event.book.instrument.symbol
                    self.by_engine[key] -= party.side * event.quantity

    def read(self, name, client, message):
        """False for a drop copy's message, which is none of its own port's executions."""
        (firm, port), (kind, fields) = self._ports[name], client.text_form.show(message)
        if port.protocol in COPIES:
            self._read_copy(name, kind, fields, firm)
        elif port.protocol == "glimpse":
            self._read_snapshot(message)
        elif port.declaration().market is not None:
            self._read_port(name, kind, fields, firm.id, client.text_form.catalog)
        return port.protocol not in COPIES

    def _read_port(self, name, kind, fields, firm, catalog):
        fills, orders = self._fills[name], self._orders[name]
        order = fields.get("user_ref") or fields.get("token")

        def add(id, instrument, side, size):
            self._add(self.by_ports, fills, id, (firm, instrument), signed(side, size))

        if order and "symbol" in fields:
            orders[order] = fields["symbol"], fields["side"]
        elif order and kind == "executed":
            # A self-trade has one match number on both of its orders.
            add((order, fields["match"]), *orders[order], fields["quantity"])
        elif kind == "broken_trade":
            self._remove(self.by_ports, fills, (order, fields["match"]))
        elif kind == "trade_details" and fields["trans_type"] == "B":
            self._remove(self.by_ports, fills, fields["match_id"])
        elif kind == "executed" and not fields["exec_type"].startswith("strategy"):
            leg = fields["leg_instrument"]
            series = fields["instrument"] if leg == "0" else leg
            add(fields["match_id"], series, fields["side"], fields["quantity"])
        elif kind == "quote_execution":
            add(fields["match_id"], fields["instrument"], fields["side"], fields["contracts"])
        elif fields.get("result") == "executed(E)":
            # A sweep's result gives the side that it took from.
            side = "sell" if fields["side"].endswith("(B)") else "buy"
            add(fields["match_id"], fields["instrument"], side, fields["contracts"])
        elif "exec_ref_id" in fields:
            self._remove(self.by_ports, fills, (fields["exec_ref_id"], fields["side"]))
        elif fields.get("last_shares", "0") != "0" and fields.get("security_type") != "MLEG":
            symbol = fields["symbol"]
            if "strike_price" in fields:
                right = "C" if fields["put_or_call"].startswith("call") else "P"
                symbol = catalog.find(f"{symbol}-{fields['strike_price']}{right}").symbol
            add((fields["exec_id"], fields["side"]), symbol, fields["side"], fields["last_shares"])

    def _read_copy(self, name, kind, fields, owner):
        fills = self._fills[name]
        if kind == "trade":
            assert fields["firm"] in self._seen_by(owner), f"{name} saw another firm"
            key, size = (fields["firm"], fields["instrument"]), fields["contracts"]
            self._add(self.by_copies, fills, fields["match_id"], key, signed(fields["side"], size))
        elif kind == "cancel_trade":
            self._remove(self.by_copies, fills, fields["match_id"])
            self._fills["broken on CTI"][fields["match_id"]] = True
        elif kind == "execution_report":
            firm, side = self._ports[fields["deliver_to_comp_id"]][0].id, fields["side"]
            assert firm in self._seen_by(owner), f"{name} saw another firm"
            if "exec_ref_id" in fields:
                self._remove(self.by_copies, fills, (fields["exec_ref_id"], side))
            elif fields.get("last_shares", "0") != "0":
                key, size = (firm, fields["symbol"]), signed(side, fields["last_shares"])
                self._add(self.by_copies, fills, (fields["exec_id"], side), key, size)

    def _seen_by(self, owner):
        return {
            firm.id for firm, _ in self._ports.values() if owner.id in (firm.id, firm.clearing_firm)
        }

    def _add(self, positions, fills, id, key, size):
        assert id not in fills, f"fill {id} came twice"
        fills[id] = key, size
        positions[key] += size

    def _remove(self, positions, fills, id):
        key, size = fills.pop(id)
        positions[key] -= size

    def _read_snapshot(self, message):
        if isinstance(message, itch.SystemEvent) and message.event == "O":
            self._snapshot = ItchBook()
        elif isinstance(message, EndOfSnapshot):
            self._snapshot.next = message.sequence
        else:
            self._snapshot.apply(message)

    def check_snapshot(self, venue):
        """The last whole snapshot, and the feed from its number on, are the book."""
        book, stream = self._snapshot, venue.ports.feeds["itch"].stream
        if book.next:
            book.follow(stream)
            wrong = differences(book, venue.engine)
            assert not wrong, f"a snapshot and the book differ: {wrong}"
            self.compared["snapshots"] += 1

    def check_positions(self):
        """Once every client has caught up."""
        for name, (_, port) in self._ports.items():
            # SQF has no message for a bust, so its firm must take those from CTI.
            if port.protocol == "sqf":
                for id in self._fills[name].keys() & self._fills["broken on CTI"].keys():
                    self._remove(self.by_ports, self._fills[name], id)
        truth = self.by_engine
        for what, told in (("order ports", self.by_ports), ("drop copies", self.by_copies)):
            wrong = {
                key: (told[key], truth[key]) for key in {*told, *truth} if told[key] != truth[key]
            }
            assert not wrong, f"the {what} and the engine differ: {wrong}"
        self.compared["positions"] += sum(map(bool, self.by_engine.values()))
