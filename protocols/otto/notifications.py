"""What an OTTO port is told of its orders, its kills and the market."""

from __future__ import annotations

from typing import Any

from venuesim.engine import events
from venuesim.engine.book import Book
from venuesim.engine.members import Origin, Trader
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
from venuesim.protocols.codec.kinds import dollars
from venuesim.protocols.codec.layout import Message, answer, encode
from venuesim.protocols.codec.liquidity import option_liquidity, option_match_id
from venuesim.protocols.codec.options_codes import SIDE_CODES, SYSTEM_EVENTS, trading_state
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.otto import reference
from venuesim.protocols.otto.codes import SUBSCRIPTIONS, ExecType, KillAction, cancel_code
from venuesim.protocols.soup.session import SoupSession


class Notifier:
    def __init__(self, session: SoupSession, trader: Trader) -> None:
        self.subscription = SUBSCRIPTIONS
        self._session = session
        self._trader = trader

    def accepted(self, time: int, order: Order) -> None:
        form = otto.LongAccepted if isinstance(order.ticket, otto.LongOrder) else otto.Accepted
        self._report(time, order, form, **_price(order))

    def strategy_directory(self, time: int, strategy: Book) -> None:
        if "s" in self.subscription:
            self._session.send(reference.strategy_directory(time, strategy))

    def on_order(self, event: events.OrderEvent) -> None:
        if isinstance(event, events.Executed):
            self._executed(event)
        elif isinstance(event, events.Canceled):
            self._report(event.time, event.order, otto.Canceled, reason=cancel_code(event.reason))
        elif isinstance(event, events.Replaced):
            self._replaced(event)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, DayReached):
            for code in SYSTEM_EVENTS[notice.milestone]:
                self._session.send(reference.system_event(notice.time, code))
        elif isinstance(notice, StrategyDefined):
            self.strategy_directory(notice.time, notice.book)
        elif isinstance(notice, Halted | Resumed):
            self._trading_action(notice)
        elif isinstance(notice, Blocked) and self._trader in notice.block.traders:
            self._kill_notice(notice.time, KillAction.KILLED, notice.origin)
        elif isinstance(notice, Unblocked) and self._trader in notice.freed:
            self._kill_notice(notice.time, KillAction.LIFTED, None)

    def _replaced(self, event: events.Replaced) -> None:
        order, original = event.order, event.original
        previous = {"orig_order_id": original.id, "orig_cl_ord_id": original.client_id}
        fields = {**previous, "quantity": event.open, **_price(order)}
        self._report(event.time, order, otto.Replaced, **fields)

    def _executed(self, fill: events.Executed) -> None:
        order, is_leg = fill.order, fill.leg >= 0
        whole = ExecType.STRATEGY if order.book.legs else ExecType.SIMPLE
        leg_id = fill.leg if is_leg else 0
        fields: dict[str, object] = {
            "product_id": order.book.underlying.id,
            "exec_type": ExecType.LEG if is_leg else whole,
            "leg_instrument": fill.book.instrument.id if is_leg else 0,
            "leg_id": leg_id,
            "cross_id": fill.cross_id,
            "match_id": option_match_id(fill),
            "side": SIDE_CODES[fill.side],
            "stock_leg_short_sale": "N",
            "price": dollars(fill.price),
            "quantity": fill.quantity,
            "liquidity": option_liquidity(fill),
        }
        self._report(fill.time, order, otto.Executed, **fields)
        if "T" in self.subscription and not fill.book.legs:
            opens = order.ticket.position_effect_mask >> leg_id & 1
            fields |= {"trans_type": "A", "event_source": "A", "stock_venue": "X"}
            fields["open_close"] = "O" if opens else "C"
            self._report(fill.time, order, otto.TradeDetails, **fields)

    def _trading_action(self, notice: Halted | Resumed) -> None:
        underlying, state = notice.underlying, trading_state(notice)
        if underlying.is_stock or "H" not in self.subscription:
            return
        for book in underlying.books + underlying.strategies:
            action = otto.TradingAction(
                timestamp=notice.time,
                product_id=underlying.id,
                instrument=book.instrument.id,
                state=state,
            )
            self._session.send(encode(action))

    def _kill_notice(self, time: int, action: KillAction, origin: Origin | None) -> None:
        firm = self._trader.firm.id
        notice = otto.KillNotice(
            timestamp=time,
            firm=firm if origin else "",
            cl_request_id=origin.request_id[:16].decode("latin-1") if origin else "",
            target_firm=firm,
            action=action,
        )
        self._session.send(encode(notice))

    def _report(self, time: int, order: Order, form: type[Message], **fields: object) -> None:
        """Whatever `fields` leaves out is echoed from the order's request."""
        report = answer(order.ticket, form, timestamp=time, order_id=order.id, **fields)
        self._session.send(encode(report))


def _price(order: Order) -> dict[str, Any]:
    """The price as accepted, which a user's hook may have changed."""
    return {} if order.terms.market else {"price": dollars(order.price)}
