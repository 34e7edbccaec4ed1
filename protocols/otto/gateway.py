"""The OTTO gateway: requests, and the replies to them. An order's ticket is its request."""

from __future__ import annotations

from typing import Final

from venuesim.engine import events
from venuesim.engine.blocks import refuse_if_blocked
from venuesim.engine.book import Book, Underlying
from venuesim.engine.instruments import Leg
from venuesim.engine.members import Origin
from venuesim.engine.notices import Notice
from venuesim.engine.orders import Order
from venuesim.engine.reasons import CancelReason, Refused, Rejection
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.layout import Message, answer, encode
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
from venuesim.protocols.otto.notifications import Notifier
from venuesim.protocols.otto.orders import amended, to_order
from venuesim.protocols.otto.reading import read_request, request_id
from venuesim.protocols.soup.session import SoupSession

# All, simple options, complex, and with a stock leg, which no order here has.
_INSTRUMENT_TYPES: Final = ("A", "O", "C", "S")
# The firm, one product, and one instrument.
_SCOPES: Final = ("F", "P", "I")
_ID_SIZE: Final = 16


class OttoGateway(Gateway[bytes]):
    def __init__(self, publisher: Publisher, port: Port, session: SoupSession) -> None:
        super().__init__(publisher, port, session)
        self._soup = session
        self._trader = port.traders[0]
        self._notifier = Notifier(session, self._trader)
        self._orders: dict[object, Order] = {}
        self._used_ids = UsedIds()

    def on_order(self, event: events.OrderEvent) -> None:
        self._notifier.on_order(event)
        if isinstance(event, events.Replaced):
            self._orders.pop(event.original.client_id, None)
        if event.order.open == 0:
            self._orders.pop(event.order.client_id, None)

    def on_disconnect(self) -> None:
        self._notifier.subscription = SUBSCRIPTIONS

    def on_notice(self, notice: Notice) -> None:
        self._notifier.on_notice(notice)

    def handle(self, message: bytes) -> None:
        if not message:
            raise ProtocolError("an empty message")
        try:
            request = read_request(message)
            self.port.require_own_firm(request.firm, Code.BAD_FIRM)
            if rejection := self._carry_out(request):
                self._reject(message, reject_code(rejection.category))
        except Invalid as invalid:
            self.note_refusal(invalid.why)
            self._reject(message, invalid.code)
            if invalid.code in (Code.BAD_MESSAGE_TYPE, Code.BAD_FORMAT):
                self.note_malformed(str(invalid))
        except Refused as refused:
            self.note_refusal(refused.rejection.why)
            self._reject(message, reject_code(refused.rejection.category))

    def _carry_out(self, request: Message) -> Rejection | None:
        if isinstance(request, otto.NewOrder | otto.LongOrder):
            return self._enter(request)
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

    def _enter(self, request: otto.NewOrder | otto.LongOrder) -> Rejection | None:
        self._require_new(request.cl_ord_id)
        order = to_order(request, self._trader, self._book(request.instrument))
        rejection = self.engine.enter(order)
        if rejection is None:
            self._remember(order)
            self._notifier.accepted(self.engine.now, order)
        return rejection

    def _replace(self, request: otto.ReplaceOrder) -> Rejection | None:
        original = self._open_order(request.orig_cl_ord_id)
        self._require_new(request.cl_ord_id)
        order = to_order(amended(original.ticket, request), self._trader, original.book)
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
        require(id in self._orders, Code.NO_SUCH_ORDER, f"no open order is {id!r}")
        return self._orders[id]

    def _require_new(self, id: str) -> None:
        if not id or self._used_ids.holds(id.encode()):
            if id:
                self.note_repeated_id(id.encode("latin-1").ljust(_ID_SIZE))
            raise Invalid(Code.BAD_ORDER_ID, f"cl_ord_id {id!r} is blank or used")

    def _remember(self, order: Order) -> None:
        self._used_ids.add(str(order.client_id).encode())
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
