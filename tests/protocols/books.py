"""A stock book as a feed handler keeps it, and as the engine displays it."""

from collections import defaultdict

from venuesim.engine.instruments import BUY, SELL
from venuesim.protocols.itch import messages as itch


class ItchBook:
    def __init__(self):
        # By reference, oldest first.
        self.orders = {}
        self.states = {}
        # The feed's next message to apply, once a snapshot has said.
        self.next = 0

    def apply(self, message):
        if isinstance(message, itch.AddOrder | itch.AddAttributedOrder):
            mpid = getattr(message, "attribution", "")
            order = [message.stock, message.side, message.price, message.shares, mpid]
            assert self.orders.setdefault(message.reference, order) is order
        elif isinstance(message, itch.OrderReplace):
            stock, side, _, _, mpid = self.orders.pop(message.orig_reference)
            self.orders[message.reference] = [stock, side, message.price, message.shares, mpid]
        elif isinstance(message, itch.OrderDelete):
            del self.orders[message.reference]
        elif isinstance(
            message, itch.OrderCancel | itch.OrderExecuted | itch.OrderExecutedWithPrice
        ):
            self.orders[message.reference][3] -= message.shares
            if self.orders[message.reference][3] == 0:
                del self.orders[message.reference]
        elif isinstance(message, itch.TradingAction):
            self.states[message.stock] = message.state

    def follow(self, stream):
        for batch in stream.read(self.next, stream.next):
            for packet in batch:
                self.apply(itch.REPLIES.decode(packet[3:]))
        self.next = stream.next

    def queues(self):
        found = defaultdict(list)
        for reference, (stock, side, price, shares, mpid) in self.orders.items():
            found[stock, side, int(price * 10_000)].append((reference, shares, mpid))
        return found


def differences(book, engine):
    """One that slid trades at a better price than it shows, so it has no place in that queue."""
    shown, slid = defaultdict(list), set()
    for symbol, each in engine.listings.stocks.items():
        for side, letter in ((BUY, "B"), (SELL, "S")):
            for order in each.side(side).orders():
                mpid = order.trader.mnemonic if order.terms.attributable else ""
                if order.shown:
                    row = (order.reference, order.shown, mpid)
                    shown[symbol, letter, order.slid_to or order.price].append(row)
                    slid |= {row} if order.slid_to else set()

    def standing(rows):
        return [row for row in rows if row not in slid], sorted(rows)

    got = book.queues()
    return {
        key: (got[key], shown[key])
        for key in {*got, *shown}
        if standing(got[key]) != standing(shown[key])
    }
