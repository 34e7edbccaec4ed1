"""Sending an order again under a new id, after the connection dropped around its acknowledgement.

The wire cannot show intent, so this asks for all of these: the order was among the last before the
drop, had no twin then, got exactly one soon after the next login, and both were left open.
"""

from __future__ import annotations

from functools import partial

from venuesim.conduct.rule import Rule, Said, Watched
from venuesim.engine.instruments import BUY
from venuesim.engine.notices import Connected, Disconnected
from venuesim.engine.orders import Order, client_name
from venuesim.engine.units import format_price
from venuesim.protocols.codec.text import quoted
from venuesim.protocols.exchange.session import LOGGED_OUT

_LAST_ORDERS = 8
# The looks after a login, each half a grace period after the last.
_LOOKS = 6


class ResentUnderNewId(Rule):
    name = "resent-under-new-id"
    harm = "The first order had arrived. Both are now live, and the client knows of only one."
    remedy = (
        "After a reconnect, read the replay before deciding that an order was lost. If it must "
        "be sent again, keep its id, so that the exchange can tell that it is a repeat."
    )

    def __init__(self, port: Watched) -> None:
        super().__init__(port)
        self._last: list[Order] = []
        self._evidence: list[Said] = []

    def see(self, happened: object) -> None:
        port = self.port
        if isinstance(happened, Disconnected) and port.protocol.order_id:
            newest = [
                order
                for trader in port.traders
                for orders in trader.orders.values()
                for order in orders.newest(_LAST_ORDERS)
            ]
            newest = sorted(newest, key=lambda order: order.id)[-_LAST_ORDERS:]
            orderly = happened.reason.endswith(LOGGED_OUT)
            self._last = [] if orderly else [each for each in newest if not _twins(each)]
            self._evidence = [Said(happened.time, "<", f"closed: {happened.reason}")]
        elif isinstance(happened, Connected) and self._last:
            self._evidence += port.login()
            self._look(self._last, [], _LOOKS)

    def _look(self, last: list[Order], seen: list[tuple[Order, Order]], left: int) -> None:
        pairs = [(order, twins[0]) for order in last if len(twins := _twins(order)) == 1]
        # Seen twice, since a client may enter the new order just before it cancels the old.
        for order, twin in pairs:
            if (order, twin) in seen:
                old, new = _name(order), _name(twin)
                evidence = [
                    _entry(order, None),
                    *self._evidence,
                    _entry(twin, self.port.engine.now),
                ]
                self.report(evidence, "order {} was still open, and was sent again as {}", old, new)
                return
        if left:
            again = partial(self._look, last, pairs, left - 1)
            self.port.expect(self.port.limits.grace // 2, lambda: False, again)


def _twins(order: Order) -> list[Order]:
    return [
        other
        for other in (order.level.orders() if order.level else [])
        if other is not order
        and other.trader is order.trader
        and (other.quantity, other.terms) == (order.quantity, order.terms)
    ]


def _name(order: Order) -> str:
    return client_name(order.client_id) or str(order.id)


def _entry(order: Order, time: int | None) -> Said:
    verb = "buy" if order.side == BUY else "sell"
    price = format_price(order.limit if order.has_limit() else order.price)
    words = f"{verb} {order.quantity} {order.symbol} @{price}"
    return Said(time, ">", f"{words} id={quoted(_name(order))}")
