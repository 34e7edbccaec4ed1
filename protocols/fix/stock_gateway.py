"""What the two stock dialects, INET and FLITE, share."""

from __future__ import annotations

from typing import Final

from venuesim.engine import events
from venuesim.engine.book import Book
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.members import Trader
from venuesim.engine.orders import Order
from venuesim.protocols.codec.liquidity import stock_liquidity
from venuesim.protocols.exchange.gateway import Invalid
from venuesim.protocols.fix.codes import CxlRejReason, FixSide, OrdRejReason
from venuesim.protocols.fix.fields import allow, needed, one_of
from venuesim.protocols.fix.gateway import FixGateway
from venuesim.protocols.fix.message import FixMessage
from venuesim.protocols.fix.reports import Body, Ticket
from venuesim.protocols.fix.tags import RejectReason, Tag, label
from venuesim.protocols.fix.validation import Malformed

_DIRECTIONS: Final = {str(side): BUY if side is FixSide.BUY else SELL for side in FixSide}


class StockGateway(FixGateway):
    COMP_ID = "INET"
    FIRM_TAG = Tag.CLIENT_ID
    EXCHANGE_CODES = ("Q", "O", "XNAS")

    def missing(self, tag: Tag) -> Exception:
        return Malformed(RejectReason.REQUIRED_TAG_MISSING, tag, f"{label(tag)} is required")

    def book(self, message: FixMessage) -> Book:
        symbol = needed(message, Tag.SYMBOL)
        if symbol not in self.engine.listings.stocks:
            raise Invalid(OrdRejReason.UNKNOWN_SYMBOL, f"unknown stock {symbol[:32]!r}")
        return self.engine.listings.stocks[symbol]

    def trader_for(self, message: FixMessage, original: Order | None) -> Trader:
        trader = self.port.trader_for(message.get(Tag.CLIENT_ID) or "")
        allow(original is None or trader is original.trader, "a replacement keeps its MPID")
        return trader

    def check_cancel(self, message: FixMessage, order: Order) -> None:
        same = (message.get(Tag.SYMBOL), direction(message)) == (order.symbol, order.side)
        allow(same, "the order has another symbol or side")

    def liquidity(self, fill: events.Executed, ticket: Ticket) -> Body:
        retail = ticket.request.get(Tag.CUSTOMER_TYPE) == "R"
        return {Tag.LIQUIDITY_FLAG: stock_liquidity(fill, retail)}

    def order_reject_code(self, reason: int) -> int:
        return reason if reason < OrdRejReason.UNSUPPORTED else OrdRejReason.EXCHANGE_OPTION

    def cancel_reject_code(self, reason: OrdRejReason | CxlRejReason) -> CxlRejReason | None:
        """The dialect's two codes would both be untrue of a replacement that a rule refused."""
        return reason if isinstance(reason, CxlRejReason) else None


def direction(message: FixMessage) -> int:
    return _DIRECTIONS[one_of(Tag.SIDE, needed(message, Tag.SIDE), _DIRECTIONS)]
