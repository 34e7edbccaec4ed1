"""The OTTO gateway: requests, and the replies to them."""

from __future__ import annotations

from typing import Final, cast

from venuesim.engine import events
from venuesim.engine.blocks import refuse_if_blocked
from venuesim.engine.book import Book, Underlying
from venuesim.engine.instruments import Leg
from venuesim.engine.members import Origin
from venuesim.engine.notices import Notice
from venuesim.engine.orders import Order
from venuesim.engine.reasons import CancelReason, Refused, Rejection
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.layout import Message, answer, encode, layout
from venuesim.protocols.codec.options_codes import SIDES
from venuesim.protocols.exchange.gateway import (
    Gateway,
    Invalid,
    Port,
    Publisher,
    read_subscription,
    require,
)
from venuesim.protocols.exchange.used_ids import UsedIds
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.otto.codes import SUBSCRIPTIONS, KillAction, reject_code
from venuesim.protocols.otto.codes import RejectCode as Code
from venuesim.protocols.otto.instructions import PRICE_UNIT, Instructions
from venuesim.protocols.otto.notifications import Notifier
from venuesim.protocols.otto.orders import amended, read_terms
from venuesim.protocols.otto.reading import read_request, request_id
from venuesim.protocols.otto.wire import read_cancel_order, read_long_order, read_new_order
from venuesim.protocols.soup.session import SoupSession

# All, simple options, complex, and with a stock leg, which no order here has.
_INSTRUMENT_TYPES: Final = ("A", "O", "C", "S")
# The firm, one product, and one instrument.
_SCOPES: Final = ("F", "P", "I")
_ID_SIZE: Final = 16
_BLANK_ID: Final = b" " * _ID_SIZE
_MOST_INSTRUCTIONS: Final = 1024

_SHORT_SIZE: Final[int] = layout(otto.NewOrder).head.size
_LONG_SIZE: Final[int] = layout(otto.LongOrder).head.size
_CANCEL_SIZE: Final[int] = layout(otto.CancelOrder).head.size
_REQUESTED: Final = CancelReason.REQUESTED


class OttoGateway(Gateway[bytes]):
    def __init__(self, publisher: Publisher, port: Port, session: SoupSession) -> None:
        super().__init__(publisher, port, session)
        self._soup = session
        self._trader = port.traders[0]
        self._notifier = Notifier(session, self._trader)
        self._orders: dict[object, Order] = {}
        self._used_ids = UsedIds()
        self._firm = port.firm.id.encode().ljust(4)
        self._known: dict[bytes, Instructions] = {}

    def on_order(self, event: events.OrderEvent) -> None:
        self._notifier.on_order(event)
        if isinstance(event, events.Replaced):
            self._orders.pop(event.original.client_id, None)
        if event.order.open == 0:
            self._orders.pop(event.order.client_id, None)

    def send_details(self, details: otto.TradeDetails) -> None:
        if "T" in self._notifier.subscription:
            self._soup.send(encode(details))

    def on_disconnect(self) -> None:
        self._notifier.subscription = SUBSCRIPTIONS

    def on_notice(self, notice: Notice) -> None:
        self._notifier.on_notice(notice)

    def handle(self, message: bytes) -> None:
        if not message:
            raise ProtocolError("an empty message")
        try:
            if self._as_usual(message):
                return
            request = read_request(message)
            self.port.require_own_firm(request.firm, Code.BAD_FIRM)
            if rejection := self._carry_out(request, message):
                self._reject(message, reject_code(rejection.category))
        except Invalid as invalid:
            self.note_refusal(invalid.why)
            self._reject(message, invalid.code)
            if invalid.code in (Code.BAD_MESSAGE_TYPE, Code.BAD_FORMAT):
                self.note_malformed(str(invalid))
        except Refused as refused:
            self.note_refusal(refused.rejection.why)
            self._reject(message, reject_code(refused.rejection.category))

    def _as_usual(self, message: bytes) -> bool:
        """Carry out a sound cancel, or an order with known instructions, and build no record.

        False leaves anything else to be read and checked in full.
        """
        kind, size = message[0], len(message)
        if kind == ord("C") and size == _CANCEL_SIZE:
            firm, name = read_cancel_order(message)
            order = self._orders.get(name)
            if order is None or self._trader.blocks or firm != self._firm:
                return False
            self.engine.cancel(order, None, _REQUESTED)
            return True
        if not (
            size == _SHORT_SIZE if kind == ord("B") else kind == ord("A") and size == _LONG_SIZE
        ):
            return False
        instrument, id, price, quantity, terms = _read_order(message)
        book = self.engine.listings.options.get(instrument)
        if book is None or (given := self._known.get(_key(terms, book))) is None:
            return False
        if price % PRICE_UNIT or (given.terms.market and price) or 0 != given.minimum != quantity:
            return False
        if id == _BLANK_ID or self._used_ids.holds(id):
            return False
        if rejection := self._place(self._order(given, book, id, price // PRICE_UNIT, quantity)):
            self._reject(message, reject_code(rejection.category))
        return True

    def _carry_out(self, request: Message, message: bytes) -> Rejection | None:
        if isinstance(request, otto.NewOrder | otto.LongOrder):
            return self._enter(request, message)
        if isinstance(request, otto.ReplaceOrder):
            return self._replace(request)
        if isinstance(request, otto.CancelOrder):
            self.engine.cancel(self._open_order(request.cl_ord_id), None, CancelReason.REQUESTED)
        elif isinstance(request, otto.MassCancel):
            self._mass_cancel(request)
        elif isinstance(request, otto.DefineStrategy):
            self._define(request)
        elif isinstance(request, otto.KillRequest):
            self._kill(request)
        elif isinstance(request, otto.Subscribe):
            letters = read_subscription(request.subscription, SUBSCRIPTIONS, Code.BAD_ATTRIBUTE)
            self._notifier.subscription = letters
            self._reply(request, otto.SubscribeReply)
        return None

    def _enter(self, request: otto.NewOrder | otto.LongOrder, message: bytes) -> Rejection | None:
        id = self._require_new(request.cl_ord_id)
        book = self._book(request.instrument)
        terms, price = read_terms(request, self._trader, book)
        if len(self._known) == _MOST_INSTRUCTIONS:
            self._known.clear()
        given = self._known[_key(_read_order(message)[4], book)] = Instructions(request, terms)
        return self._place(self._order(given, book, id, price, request.quantity))

    def _order(self, given: Instructions, book: Book, id: bytes, price: int, size: int) -> Order:
        order = Order(self._trader, book, given.side, price, size, given.terms)
        order.ticket, order.client_id = given, id
        return order

    def _place(self, order: Order) -> Rejection | None:
        quantity = order.quantity
        rejection = self.engine.enter(order)
        if rejection is None:
            self._remember(order)
            self._notifier.accepted(self.engine.floor.now, order, quantity)
        return rejection

    def _replace(self, request: otto.ReplaceOrder) -> Rejection | None:
        original = self._open_order(request.orig_cl_ord_id)
        id, book = self._require_new(request.cl_ord_id), original.book
        wanted = amended(original.ticket.request, request)
        terms, price = read_terms(wanted, self._trader, book)
        order = self._order(Instructions(wanted, terms), book, id, price, wanted.quantity)
        rejection = self.engine.replace(original, order, keep_priority=True)
        if rejection is None:
            self._remember(order)
        return rejection

    def _mass_cancel(self, request: otto.MassCancel) -> None:
        refuse_if_blocked(self._trader)
        kind = request.instrument_type
        if kind not in _INSTRUMENT_TYPES:
            raise Invalid(Code.BAD_INSTRUMENT_TYPE, "instrument_type is A, O, C or S")
        require(request.scope in _SCOPES, Code.BAD_SCOPE, "scope is F, P or I")
        book = self._book(request.instrument) if request.scope == "I" else None
        underlying = book.underlying if book else None
        if request.scope == "P":
            underlying = self._product(request.product_id, request.underlying)
        orders = [
            order
            for trader in self.port.firm.traders
            if isinstance(self.publisher.gateway_of(trader), OttoGateway)
            for order in trader.open_orders(underlying)
            if book in (None, order.book) and kind in ("A", "C" if order.book.legs else "O")
        ]
        for order in orders:
            self.engine.cancel(order, None, CancelReason.REQUESTED)
        # Each cancel is reported before the response.
        self.publisher.publish()
        self._reply(request, otto.MassCanceled, num_canceled=len(orders))

    def _define(self, request: otto.DefineStrategy) -> None:
        refuse_if_blocked(self._trader)
        underlying = self._product(request.product_id, request.product_name)
        legs = tuple(self._leg(leg, underlying) for leg in request.legs)
        known = self.engine.listings.catalog.strategy(legs)
        book = self.engine.complex.define(legs)
        self._reply(request, otto.StrategyReply, instrument=book.instrument.id)
        if known is not None:
            # A new one is announced to every port anyway.
            self._notifier.strategy_directory(self.engine.now, book)

    def _leg(self, leg: otto.Leg, underlying: Underlying) -> Leg:
        require(leg.leg_type != "S", Code.NO_STOCK_LEGS, "stock legs are not supported")
        require(leg.leg_type == "O", Code.BAD_LEG_TYPE, "a leg's type is O")
        require(leg.leg_side in SIDES, Code.BAD_SIDE, "a leg's side is B or S")
        series = self._book(leg.leg_instrument)
        require(series.underlying is underlying, Code.BAD_INSTRUMENT, "a leg is of another class")
        return Leg(series.instrument, SIDES[leg.leg_side], leg.leg_ratio)

    def _kill(self, request: otto.KillRequest) -> None:
        own = self.port.is_own_firm(request.target_firm)
        require(own, Code.BAD_FIRM, "a firm can kill only itself")
        require(request.action == KillAction.KILLED, Code.BAD_KILL_ACTION, "only staff lift a kill")
        self.kill_option_orders(Origin(self._trader, request.cl_request_id.encode("latin-1")))

    def _book(self, instrument: int) -> Book:
        book = self.engine.listings.options.get(instrument)
        if book is None:
            raise Invalid(Code.BAD_INSTRUMENT, f"no instrument has id {instrument}")
        return book

    def _product(self, id: int, name: str) -> Underlying:
        """A request names a class by its id, its symbol or both."""
        listings = self.engine.listings
        underlying = listings.classes_by_id.get(id) if id else listings.classes.get(name)
        if underlying is None or name not in ("", underlying.symbol):
            raise Invalid(Code.BAD_PRODUCT, f"no product is {id} {name!r}")
        return underlying

    def _open_order(self, id: str) -> Order:
        refuse_if_blocked(self._trader)
        require(_padded(id) in self._orders, Code.NO_SUCH_ORDER, f"no open order is {id!r}")
        return self._orders[_padded(id)]

    def _require_new(self, id: str) -> bytes:
        if not id or self._used_ids.holds(_padded(id)):
            if id:
                self.note_repeated_id(_padded(id))
            raise Invalid(Code.BAD_ORDER_ID, f"cl_ord_id {id!r} is blank or used")
        return _padded(id)

    def _remember(self, order: Order) -> None:
        self._used_ids.add(cast(bytes, order.client_id))
        if order.open:
            self._orders[order.client_id] = order

    def _reply(self, request: Message, reply: type[Message], **fields: object) -> None:
        self._soup.send(encode(answer(request, reply, timestamp=self.engine.now, **fields)))

    def _reject(self, message: bytes, code: Code) -> None:
        rejected = otto.Rejected(
            timestamp=self.engine.now,
            request_type=message[:1].decode("latin-1"),
            cl_ord_id=request_id(message),
            reason=code,
        )
        self._soup.send(encode(rejected))


def _padded(id: str) -> bytes:
    return id.encode("latin-1").ljust(_ID_SIZE)


def _read_order(message: bytes) -> tuple[int, bytes, int, int, bytes]:
    return read_new_order(message) if len(message) == _SHORT_SIZE else read_long_order(message)


def _key(terms: bytes, book: Book) -> bytes:
    """What an order's instructions allow depends on the kind of book too."""
    return terms + b"+" if book.legs else terms
