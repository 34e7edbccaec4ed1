"""The OTTO gateway. An order's ticket is its request."""

from __future__ import annotations

from typing import Any

from venuesim.engine import events
from venuesim.engine.blocks import blocked
from venuesim.engine.book import Book, Underlying
from venuesim.engine.commands import Kill
from venuesim.engine.instruments import Leg, Market
from venuesim.engine.members import Origin
from venuesim.engine.notices import (
    Blocked,
    DayReached,
    Halted,
    Notice,
    Resumed,
    StrategyDefined,
    Unblocked,
)
from venuesim.engine.orders import Order
from venuesim.engine.reasons import CancelReason, Refused, Rejection
from venuesim.protocols.gateway import Gateway, Invalid, Port, Publisher, require
from venuesim.protocols.kinds import dollars
from venuesim.protocols.liquidity import option_liquidity, option_match_id
from venuesim.protocols.options_codes import SIDE_CODES, SIDES, SYSTEM_EVENTS, TradingState
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.otto import reference
from venuesim.protocols.otto.codes import (
    SUBSCRIPTIONS,
    ExecType,
    KillAction,
    RejectCode,
    cancel_code,
    reject_code,
)
from venuesim.protocols.otto.orders import to_order
from venuesim.protocols.otto.reading import read_request, request_id
from venuesim.protocols.session import ProtocolError
from venuesim.protocols.soup.session import SoupSession
from venuesim.protocols.wire import Message, answer, encode


class OttoGateway(Gateway[bytes]):
    def __init__(self, publisher: Publisher, port: Port, session: SoupSession) -> None:
        super().__init__(publisher, port, session)
        self._soup = session
        self._trader = port.traders[0]
        self._subscription = SUBSCRIPTIONS
        self._orders: dict[str, Order] = {}
        self._used_ids: set[str] = set()

    def handle(self, message: bytes) -> None:
        if not message:
            raise ProtocolError("an empty message")
        try:
            request = read_request(message)
            require(
                self.port.is_own_firm(request.firm),
                RejectCode.BAD_FIRM,
                f"{request.firm!r} is not this port's firm",
            )
            rejection = self._carry_out(request)
            code = reject_code(rejection.category) if rejection else None
        except Invalid as invalid:
            self.note_refusal(invalid.why)
            code = invalid.code
        except Refused as refused:
            self.note_refusal(refused.rejection.why)
            code = reject_code(refused.rejection.category)
        if code is not None:
            self._send(
                otto.Rejected(
                    timestamp=self.engine.now,
                    request_type=message[:1].decode("latin-1"),
                    cl_ord_id=request_id(message),
                    reason=code,
                )
            )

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
            require(
                self.port.is_own_firm(request.target_firm),
                RejectCode.BAD_FIRM,
                "a firm can kill only itself",
            )
            require(
                request.action == KillAction.KILLED,
                RejectCode.BAD_KILL_ACTION,
                "only staff lift a kill",
            )
            origin = Origin(self._trader, request.cl_request_id.encode("latin-1"))
            self.engine.execute(Kill(self.port.firm.id, quotes=False, market="options"), origin)
        elif isinstance(request, otto.Subscribe):
            letters = request.subscription.replace(" ", "")
            require(
                set(letters) <= set(SUBSCRIPTIONS),
                RejectCode.BAD_ATTRIBUTE,
                "unknown subscription letter",
            )
            self._subscription = letters
            self._send(answer(request, otto.SubscribeReply, timestamp=self.engine.now))
        return None

    def _enter(self, request: otto.NewOrder | otto.LongOrder) -> Rejection | None:
        self._require_new(request.cl_ord_id)
        order = to_order(request, self._trader, self._book(request.instrument))
        rejection = self.engine.enter(order)
        if rejection is None:
            self._remember(order)
            form = otto.LongAccepted if isinstance(request, otto.LongOrder) else otto.Accepted
            accepted = answer(
                request, form, timestamp=self.engine.now, order_id=order.id, **_price(order)
            )
            self._send(accepted)
        return rejection

    def _replace(self, request: otto.ReplaceOrder) -> Rejection | None:
        original = self._open_order(request.orig_cl_ord_id)
        self._require_new(request.cl_ord_id)
        require(request.quantity, RejectCode.BAD_QUANTITY, "quantity is at least 1")
        changed = (
            "cl_ord_id",
            "quantity",
            "order_type",
            "price",
            "tif",
            "cust_acct",
            "price_protection",
        )
        ticket = answer(
            original.ticket, otto.LongOrder, **{name: getattr(request, name) for name in changed}
        )
        ticket.min_qty = request.quantity if ticket.min_qty else 0
        order = to_order(ticket, self._trader, original.book)
        rejection = self.engine.replace(original, order, keep_priority=True)
        if rejection is None:
            self._remember(order)
        return rejection

    def _mass_cancel(self, request: otto.MassCancel) -> None:
        self._require_not_killed()
        kind = request.instrument_type
        require(
            kind in ("A", "O", "C", "S"),
            RejectCode.BAD_INSTRUMENT_TYPE,
            "instrument_type is A, O, C or S",
        )
        require(request.scope in ("F", "P", "I"), RejectCode.BAD_SCOPE, "scope is F, P or I")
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
        self._send(
            answer(request, otto.MassCanceled, timestamp=self.engine.now, num_canceled=len(orders))
        )

    def _define(self, request: otto.DefineStrategy) -> None:
        self._require_not_killed()
        underlying = self._product(request.product_id, request.product_name)
        legs = []
        for leg in request.legs:
            require(leg.leg_type != "S", RejectCode.NO_STOCK_LEGS, "stock legs are not supported")
            require(leg.leg_type == "O", RejectCode.BAD_LEG_TYPE, "a leg's type is O")
            require(leg.leg_side in SIDES, RejectCode.BAD_SIDE, "a leg's side is B or S")
            series = self._book(leg.leg_instrument)
            require(
                series.underlying is underlying,
                RejectCode.BAD_INSTRUMENT,
                "a leg is of another class",
            )
            legs.append(Leg(series.instrument, SIDES[leg.leg_side], leg.leg_ratio))
        known = self.engine.listings.catalog.strategy(tuple(legs))
        book = self.engine.complex.define(tuple(legs))
        self._send(
            answer(
                request,
                otto.StrategyReply,
                timestamp=self.engine.now,
                instrument=book.instrument.id,
            )
        )
        if known is not None and "s" in self._subscription:
            self._soup.send(reference.strategy_directory(self.engine.now, book))

    def _book(self, instrument: int) -> Book:
        book = self.engine.listings.options.get(instrument)
        if book is None:
            raise Invalid(RejectCode.BAD_INSTRUMENT, f"no instrument has id {instrument}")
        return book

    def _product(self, id: int, name: str) -> Underlying:
        for underlying in self.engine.listings.classes.values():
            if (id or name) and id in (0, underlying.id) and name in ("", underlying.symbol):
                return underlying
        raise Invalid(RejectCode.BAD_PRODUCT, f"no product is {id} {name!r}")

    def _open_order(self, id: str) -> Order:
        self._require_not_killed()
        require(id in self._orders, RejectCode.NO_SUCH_ORDER, f"no open order is {id!r}")
        return self._orders[id]

    def _require_not_killed(self) -> None:
        if rejection := blocked(self._trader, None):
            raise Refused(rejection.category, rejection.why)

    def _require_new(self, id: str) -> None:
        require(
            id and id not in self._used_ids,
            RejectCode.BAD_ORDER_ID,
            f"cl_ord_id {id!r} is blank or used",
        )

    def _remember(self, order: Order) -> None:
        self._used_ids.add(order.ticket.cl_ord_id)
        if order.open:
            self._orders[order.ticket.cl_ord_id] = order

    def on_order(self, event: events.OrderEvent) -> None:
        order, ticket = event.order, event.order.ticket
        if isinstance(event, events.Executed):
            self._executed(event)
        elif isinstance(event, events.Canceled):
            reason = cancel_code(event.reason)
            self._send(
                answer(
                    ticket, otto.Canceled, timestamp=event.time, order_id=order.id, reason=reason
                )
            )
        elif isinstance(event, events.Replaced):
            self._orders.pop(event.original.ticket.cl_ord_id, None)
            replaced = answer(
                ticket,
                otto.Replaced,
                timestamp=event.time,
                orig_order_id=event.original.id,
                order_id=order.id,
                orig_cl_ord_id=event.original.ticket.cl_ord_id,
                quantity=event.open,
                **_price(order),
            )
            self._send(replaced)
        if order.open == 0:
            self._orders.pop(ticket.cl_ord_id, None)

    def _executed(self, fill: events.Executed) -> None:
        order, is_leg = fill.order, fill.leg >= 0
        whole = ExecType.STRATEGY if order.book.legs else ExecType.SIMPLE
        report: dict[str, Any] = {
            "timestamp": fill.time,
            "product_id": order.book.underlying.id,
            "exec_type": ExecType.LEG if is_leg else whole,
            "leg_instrument": fill.book.instrument.id if is_leg else 0,
            "leg_id": max(fill.leg, 0),
            "order_id": order.id,
            "cross_id": fill.cross_id,
            "match_id": option_match_id(fill),
            "side": SIDE_CODES[fill.side],
            "stock_leg_short_sale": "N",
            "price": dollars(fill.price),
            "quantity": fill.quantity,
            "liquidity": option_liquidity(fill),
        }
        self._send(answer(order.ticket, otto.Executed, **report))
        if "T" in self._subscription and not fill.book.legs:
            opens = order.ticket.position_effect_mask >> report["leg_id"] & 1
            report |= {"trans_type": "A", "event_source": "A", "stock_venue": "X"}
            self._send(
                answer(order.ticket, otto.TradeDetails, open_close="O" if opens else "C", **report)
            )

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, DayReached):
            for code in SYSTEM_EVENTS[notice.milestone]:
                self._soup.send(reference.system_event(notice.time, code))
        elif isinstance(notice, StrategyDefined) and "s" in self._subscription:
            self._soup.send(reference.strategy_directory(notice.time, notice.book))
        elif isinstance(notice, Halted | Resumed) and "H" in self._subscription:
            self._trading_action(notice)
        elif isinstance(notice, Blocked) and self._trader in notice.block.traders:
            self._kill_notice(notice.time, KillAction.KILLED, notice.origin)
        elif isinstance(notice, Unblocked) and self._trader in notice.freed:
            self._kill_notice(notice.time, KillAction.LIFTED, None)

    def _trading_action(self, notice: Halted | Resumed) -> None:
        underlying = notice.underlying
        state = TradingState.HALTED if isinstance(notice, Halted) else TradingState.TRADING
        if underlying.market is Market.OPTIONS:
            for book in underlying.books + underlying.strategies:
                self._send(
                    otto.TradingAction(
                        timestamp=notice.time,
                        product_id=underlying.id,
                        instrument=book.instrument.id,
                        state=state,
                    )
                )

    def _kill_notice(self, time: int, action: KillAction, origin: Origin | None) -> None:
        firm = self.port.firm.id
        notice = otto.KillNotice(
            timestamp=time,
            firm=firm if origin else "",
            cl_request_id=origin.request_id[:16].decode("latin-1") if origin else "",
            target_firm=firm,
            action=action,
        )
        self._send(notice)

    def _send(self, message: Message) -> None:
        self._soup.send(encode(message))


def _price(order: Order) -> dict[str, Any]:
    """The price as accepted, which a user's hook may have changed."""
    return {} if order.terms.market else {"price": dollars(order.price)}
