"""What an OTTO port is told of its orders, its kills and the market."""

from __future__ import annotations

from typing import Any, Final

from venuesim.engine import events
from venuesim.engine.book import Book
from venuesim.engine.instruments import BUY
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
from venuesim.engine.reasons import CancelReason
from venuesim.protocols.codec.kinds import dollars
from venuesim.protocols.codec.layout import answer, encode
from venuesim.protocols.codec.liquidity import option_liquidity, option_match_id
from venuesim.protocols.codec.options_codes import SYSTEM_EVENTS, trading_state
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.otto import reference
from venuesim.protocols.otto.codes import SUBSCRIPTIONS, ExecType, KillAction, cancel_code
from venuesim.protocols.otto.instructions import PRICE_UNIT, Instructions
from venuesim.protocols.soup.session import SoupSession

_CANCEL_CODES: Final = {reason: cancel_code(reason).encode() for reason in CancelReason}
_SIMPLE: Final = ExecType.SIMPLE.encode()
_STRATEGY: Final = ExecType.STRATEGY.encode()
_LEG: Final = ExecType.LEG.encode()


class Notifier:
    def __init__(self, session: SoupSession, trader: Trader) -> None:
        self.subscription = SUBSCRIPTIONS
        self._session = session
        self._trader = trader

    def accepted(self, time: int, order: Order, quantity: int) -> None:
        """Its price is as it was accepted, which a user's hook may have changed."""
        given: Instructions = order.ticket
        name: Any = order.client_id
        instrument = order.book.instrument.id
        price = 0 if order.terms.market else order.price * PRICE_UNIT
        given.accepted().send(self._session, time, instrument, order.id, name, price, quantity)

    def strategy_directory(self, time: int, strategy: Book) -> None:
        if "s" in self.subscription:
            self._session.send(reference.strategy_directory(time, strategy))

    def on_order(self, event: events.OrderEvent) -> None:
        if isinstance(event, events.Executed):
            self._executed(event)
        elif isinstance(event, events.Canceled):
            self._canceled(event)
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

    def _canceled(self, event: events.Canceled) -> None:
        order = event.order
        given: Instructions = order.ticket
        name: Any = order.client_id
        instrument, reason = order.book.instrument.id, _CANCEL_CODES[event.reason]
        given.canceled().send(self._session, event.time, instrument, order.id, name, reason)

    def _replaced(self, event: events.Replaced) -> None:
        order, original = event.order, event.original
        replaced = answer(
            order.ticket.request,
            otto.Replaced,
            timestamp=event.time,
            instrument=order.book.instrument.id,
            orig_order_id=original.id,
            order_id=order.id,
            orig_cl_ord_id=name_of(original),
            quantity=event.open,
            price=dollars(0 if order.terms.market else order.price),
        )
        self._session.send(encode(replaced))

    def _executed(self, fill: events.Executed) -> None:
        order, is_leg = fill.order, fill.leg >= 0
        given: Instructions = order.ticket
        kind = _LEG if is_leg else _STRATEGY if order.book.legs else _SIMPLE
        name: Any = order.client_id
        product, instrument = order.book.underlying.id, order.book.instrument.id
        leg_instrument, leg = (fill.book.instrument.id, fill.leg) if is_leg else (0, 0)
        match, side = option_match_id(fill), b"B" if fill.side == BUY else b"S"
        price, liquidity = fill.price * PRICE_UNIT, int(option_liquidity(fill))
        given.executed().send(
            self._session, fill.time, product, kind, instrument, leg_instrument, leg, order.id,
            name, fill.cross_id, match, side, price, fill.quantity, liquidity,
        )  # fmt: skip
        if "T" in self.subscription and not fill.book.legs:
            given.details().send(
                self._session, fill.time, product, kind, instrument, leg_instrument, leg,
                order.id, name, fill.cross_id, match, side, price, fill.quantity, liquidity,
                b"O" if given.opens >> leg & 1 else b"C",
            )  # fmt: skip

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


def name_of(order: Order) -> str:
    """Its ClOrdID, as a record holds it."""
    id = order.client_id
    return id.decode("latin-1").rstrip(" ") if isinstance(id, bytes) else ""
