"""An order as its client knows it, and the figures in its execution reports."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Final, NamedTuple

from venuesim.engine import events
from venuesim.engine.book import Book
from venuesim.engine.orders import Order
from venuesim.engine.reasons import CancelReason
from venuesim.engine.units import format_fixed, format_price
from venuesim.protocols.fix.codes import Restatement, Status
from venuesim.protocols.fix.message import SOH, FixMessage
from venuesim.protocols.fix.tags import Tag

Body = dict[int, str]

# For the cancels that no rule has explained.
_CANCEL_TEXTS: Final = {
    CancelReason.REQUESTED: "cancelled on request",
    CancelReason.UNFILLED: "the rest could not trade at once",
    CancelReason.EXPIRED: "the time in force has ended",
    CancelReason.AFTER_CLOSE: "market hours are over",
    CancelReason.CROSS_OVER: "the cross is over",
    CancelReason.HALTED: "halted at the time of the cross",
}
# The fields of a description that a report may look for, or give another value.
_VARIED: Final = (Tag.PRICE, Tag.LAST_SHARES, Tag.LAST_PX, Tag.TEXT)
_format_price: Final = lru_cache(maxsize=4096)(format_price)
_format_fixed: Final = lru_cache(maxsize=4096)(format_fixed)


class LegTicket(NamedTuple):
    ratio: int
    # What a report on this leg says in place of the strategy's description.
    description: Body


class Ticket:
    """One link of a chain."""

    def __init__(self, request: FixMessage, description: Body) -> None:
        # With whatever a replacement carried over from the order before it.
        self.request = request
        # Other orders may share it, so it is not to be changed.
        self.description = description
        # The same, condensed, if many orders share it.
        self.condensed: Body | None = None
        # In the listed strategy's order, which need not be the client's.
        self.legs: Sequence[LegTicket] = ()
        # -1 where the client buys the reverse of the listed strategy, so that prices change sign.
        self.sign = 1


class Listed:
    """An instrument as one shape of order names it, and what such orders' reports repeat."""

    def __init__(self, book: Book, description: Body) -> None:
        self.book = book
        self.description = description
        self.condensed = _condensed(description)


class Reading:
    """What a gateway made of the first order of some shape, which holds for the others."""

    def __init__(self, first: Order) -> None:
        self.trader = first.trader
        self.side = first.side
        self.terms = first.terms
        # By each name of an instrument that has come with it.
        self.instruments: dict[object, Listed] = {}


class Fills:
    def __init__(self, quantity: int = 0, value: int = 0) -> None:
        self.quantity = quantity
        self.value = value

    def add(self, quantity: int, price: int) -> None:
        self.quantity += quantity
        self.value += quantity * price

    def figures(self) -> Body:
        return {Tag.CUM_QTY: str(self.quantity), Tag.AVG_PX: self.average()}

    def average(self) -> str:
        """It has up to six decimal places, rounded half away from zero."""
        if self.value == 0:
            return "0.00"
        millionths = (200 * abs(self.value) + self.quantity) // (2 * self.quantity or 1)
        text: str = _format_fixed(-millionths if self.value < 0 else millionths, 6, 2)
        return text


# What a chain must remember overnight: its id, status, open size and price, and the quantity and
# value of its fills and of each leg's.
Progress = tuple[str, str, int, int, tuple[int, int], dict[int, tuple[int, int]]]


class Chain:
    """An order and its replacements, as far as they have been reported."""

    def __init__(self, order: Order) -> None:
        self.id = str(order.id)
        self.cl_ord_id = str(order.client_id)
        # The firm, if the first order named it in ClientID.
        self.client_id: str = order.ticket.description.get(Tag.CLIENT_ID, "")
        # Every ClOrdID that it has had.
        self.ids: list[str] = []
        # None once nothing is open.
        self.order: Order | None = order
        self.status = Status.NEW
        self.fills = Fills()
        # The ClOrdID of the request that is cancelling it.
        self.cancel_id = ""
        self._quantity = self._leaves = self._price = 0
        self._leg_fills: dict[int, Fills] | None = None

    def progress(self) -> Progress:
        legs = {leg: (each.quantity, each.value) for leg, each in (self._leg_fills or {}).items()}
        fills = (self.fills.quantity, self.fills.value)
        return self.id, str(self.status), self._leaves, self._price, fills, legs

    def resume(self, progress: Progress) -> None:
        self.id, status, leaves, self._price, fills, legs = progress
        self.status, self.fills = Status(status), Fills(fills[0], fills[1])
        self._leg_fills = {leg: Fills(each[0], each[1]) for leg, each in legs.items()}
        self._resize(leaves)

    def follow(self, event: events.OrderEvent) -> Body | None:
        """Take an event in, and give the body of its report if it has one."""
        order = event.order
        ticket: Ticket = order.ticket
        news: Body | None = None
        if isinstance(event, events.Accepted):
            self._open(event.price, event.open)
        elif isinstance(event, events.Canceled):
            news = self._canceled(event)
        elif isinstance(event, events.Executed) and event.leg >= 0:
            return self._begin() | self._leg_filled(event, ticket.legs[event.leg])
        elif isinstance(event, events.Executed):
            news = self._filled(event, ticket.sign * event.price)
        elif isinstance(event, events.Replaced):
            news = self._replaced(event)
        elif isinstance(event, events.Repriced):
            self._price = event.price
            news = _restated(Restatement.REPRICED, str(event.why))
        else:
            return None
        self.order = order if self._leaves else None
        body = self._begin()
        body.update(ticket.description if ticket.condensed is None else ticket.condensed)
        body[Tag.CUM_QTY] = str(self.fills.quantity)
        body[Tag.AVG_PX] = self.fills.average()
        if not (order.terms.market or Tag.PRICE in body):
            body[Tag.PRICE] = _format_price(ticket.sign * self._price)
        body[Tag.ORDER_QTY] = str(self._quantity)
        body[Tag.LEAVES_QTY] = str(self._leaves)
        if news is not None:
            body.update(news)
        return body

    def _begin(self) -> Body:
        return _lead(self.status, self.cl_ord_id, self.id)

    def _open(self, price: int, size: int) -> None:
        self._price = price
        self._resize(size)

    def _replaced(self, event: events.Replaced) -> Body:
        self._open(event.price, event.open)
        previous, self.cl_ord_id = self.cl_ord_id, str(event.order.client_id)
        # In FIX 4.2 a fill outranks a replacement in OrdStatus.
        self.status = _fill_status(event.open) if self.fills.quantity else Status.REPLACED
        return {Tag.EXEC_TYPE: Status.REPLACED, Tag.ORIG_CL_ORD_ID: previous}

    def _filled(self, fill: events.Executed, price: int) -> Body:
        self.fills.add(fill.quantity, price)
        self._leaves = fill.left
        self.status = _fill_status(fill.left)
        return _last(fill.quantity, price)

    def _leg_filled(self, fill: events.Executed, leg: LegTicket) -> Body:
        self._leg_fills = self._leg_fills or {}
        fills = self._leg_fills.setdefault(fill.leg, Fills())
        fills.add(fill.quantity, fill.price)
        quantity = self._quantity * leg.ratio
        leaves = quantity - fills.quantity
        progress = _progress(_fill_status(leaves), quantity, leaves)
        return leg.description | fills.figures() | progress | _last(fill.quantity, fill.price)

    def _canceled(self, event: events.Canceled) -> Body:
        if event.left:
            self._resize(event.left)
            return _restated(Restatement.REDUCED, _cancel_text(event))
        self._leaves = 0
        self.status = Status.CANCELED
        if self.cancel_id:
            return {Tag.CL_ORD_ID: self.cancel_id, Tag.ORIG_CL_ORD_ID: self.cl_ord_id}
        return {Tag.ORIG_CL_ORD_ID: self.cl_ord_id, Tag.TEXT: _cancel_text(event)}

    def _resize(self, leaves: int) -> None:
        self._leaves = leaves
        self._quantity = self.fills.quantity + leaves


def _condensed(description: Body) -> Body:
    """Each run of fields that no report changes, as one value under its first tag."""
    found: Body = {}
    run = 0
    for tag, value in description.items():
        if run and tag not in _VARIED:
            found[run] += f"{SOH}{int(tag)}={value}"
        else:
            found[tag] = value
            run = 0 if tag in _VARIED else tag
    return found


def echo(message: FixMessage, *tags: int) -> Body:
    return {tag: value for tag in tags if (value := message.get(tag)) is not None}


def rejected(request: FixMessage, description: Body) -> Body:
    body = _lead(Status.REJECTED, request.get(Tag.CL_ORD_ID) or "", "NONE") | description
    body |= Fills().figures() | _progress(Status.REJECTED, 0, 0)
    return body | echo(request, Tag.ORDER_QTY, Tag.PRICE)


def _lead(status: Status, cl_ord_id: str, order_id: str) -> Body:
    """What every report begins with, so that a person who reads one sees these first."""
    return {
        Tag.EXEC_TYPE: status,
        Tag.ORD_STATUS: status,
        Tag.CL_ORD_ID: cl_ord_id,
        Tag.ORDER_ID: order_id,
    }


def _cancel_text(event: events.Canceled) -> str:
    return str(event.why or _CANCEL_TEXTS.get(event.reason, "cancelled by the exchange"))


def _fill_status(leaves: int) -> Status:
    return Status.PARTIALLY_FILLED if leaves else Status.FILLED


def _progress(status: Status, quantity: int, leaves: int) -> Body:
    return {
        Tag.EXEC_TYPE: status,
        Tag.ORD_STATUS: status,
        Tag.ORDER_QTY: str(quantity),
        Tag.LEAVES_QTY: str(leaves),
    }


def _last(quantity: int, price: int) -> Body:
    return {Tag.LAST_SHARES: str(quantity), Tag.LAST_PX: _format_price(price)}


def _restated(reason: Restatement, text: str) -> Body:
    return {Tag.EXEC_TYPE: Status.RESTATED, Tag.EXEC_RESTATEMENT_REASON: reason, Tag.TEXT: text}
