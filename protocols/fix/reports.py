"""An order as its client knows it, and the figures in its execution reports."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from venuesim.engine import events
from venuesim.engine.orders import Order
from venuesim.engine.reasons import CancelReason
from venuesim.engine.units import format_fixed, format_price
from venuesim.protocols.fix.codes import Restatement, Status
from venuesim.protocols.fix.message import FixMessage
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


class LegTicket(NamedTuple):
    ratio: int
    # What a report on this leg says in place of the strategy's description.
    description: Body


@dataclass
class Ticket:
    """One link of a chain."""

    # With whatever a replacement carried over from the order before it.
    request: FixMessage
    description: Body
    # In the listed strategy's order, which need not be the client's.
    legs: list[LegTicket] = field(default_factory=list)
    # -1 where the client buys the reverse of the listed strategy, so that prices change sign.
    sign: int = 1


@dataclass
class Fills:
    quantity: int = 0
    value: int = 0

    def add(self, quantity: int, price: int) -> None:
        self.quantity += quantity
        self.value += quantity * price

    def figures(self) -> Body:
        """The average has up to six decimal places, rounded half away from zero."""
        millionths = (200 * abs(self.value) + self.quantity) // (2 * self.quantity or 1)
        average = format_fixed(-millionths if self.value < 0 else millionths, 6, at_least=2)
        return {Tag.CUM_QTY: str(self.quantity), Tag.AVG_PX: average}


@dataclass
class Progress:
    """What a chain must remember overnight."""

    id: str
    status: Status
    leaves: int
    price: int
    fills: Fills
    leg_fills: dict[int, Fills]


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
        self._leg_fills: dict[int, Fills] = defaultdict(Fills)

    def progress(self) -> Progress:
        legs = dict(self._leg_fills)
        return Progress(self.id, self.status, self._leaves, self._price, self.fills, legs)

    def resume(self, progress: Progress) -> None:
        self.id, self.status, self.fills = progress.id, progress.status, progress.fills
        self._price = progress.price
        self._leg_fills.update(progress.leg_fills)
        self._resize(progress.leaves)

    def follow(self, event: events.OrderEvent) -> Body | None:
        """Take an event in, and give the body of its report if it has one."""
        order = event.order
        ticket: Ticket = order.ticket
        if isinstance(event, events.Executed) and event.leg >= 0:
            return self._identity() | self._leg_filled(event, ticket.legs[event.leg])
        if isinstance(event, events.Accepted | events.Replaced):
            news = self._opened(event)
        elif isinstance(event, events.Executed):
            news = self._filled(event, ticket.sign * event.price)
        elif isinstance(event, events.Canceled):
            news = self._canceled(event)
        elif isinstance(event, events.Repriced):
            self._price = event.price
            news = _restated(Restatement.REPRICED, str(event.why))
        else:
            return None
        self.order = order if self._leaves else None
        body = self._identity() | ticket.description | self.fills.figures()
        if not (order.terms.market or Tag.PRICE in body):
            body[Tag.PRICE] = format_price(ticket.sign * self._price)
        return body | _progress(self.status, self._quantity, self._leaves) | news

    def _identity(self) -> Body:
        return {Tag.ORDER_ID: self.id, Tag.CL_ORD_ID: self.cl_ord_id}

    def _opened(self, event: events.Accepted | events.Replaced) -> Body:
        self._price = event.price
        self._resize(event.open)
        if isinstance(event, events.Accepted):
            return {}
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
        fills = self._leg_fills[fill.leg]
        fills.add(fill.quantity, fill.price)
        quantity = self._quantity * leg.ratio
        leaves = quantity - fills.quantity
        progress = _progress(_fill_status(leaves), quantity, leaves)
        return leg.description | fills.figures() | progress | _last(fill.quantity, fill.price)

    def _canceled(self, event: events.Canceled) -> Body:
        text = str(event.why or _CANCEL_TEXTS.get(event.reason, "cancelled by the exchange"))
        if event.left:
            self._resize(event.left)
            return _restated(Restatement.REDUCED, text)
        self._leaves = 0
        self.status = Status.CANCELED
        if self.cancel_id:
            return {Tag.CL_ORD_ID: self.cancel_id, Tag.ORIG_CL_ORD_ID: self.cl_ord_id}
        return {Tag.ORIG_CL_ORD_ID: self.cl_ord_id, Tag.TEXT: text}

    def _resize(self, leaves: int) -> None:
        self._leaves = leaves
        self._quantity = self.fills.quantity + leaves


def echo(message: FixMessage, *tags: int) -> Body:
    return {tag: value for tag in tags if (value := message.get(tag)) is not None}


def rejected(request: FixMessage, description: Body) -> Body:
    body: Body = {Tag.ORDER_ID: "NONE", **echo(request, Tag.CL_ORD_ID), **description}
    body |= Fills().figures() | _progress(Status.REJECTED, 0, 0)
    return body | echo(request, Tag.ORDER_QTY, Tag.PRICE)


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
    return {Tag.LAST_SHARES: str(quantity), Tag.LAST_PX: format_price(price)}


def _restated(reason: Restatement, text: str) -> Body:
    return {Tag.EXEC_TYPE: Status.RESTATED, Tag.EXEC_RESTATEMENT_REASON: reason, Tag.TEXT: text}
