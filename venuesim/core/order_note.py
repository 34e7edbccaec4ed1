"""What the event log keeps of something that happened to an order.

It copies the figures, so that a closed order is freed while it is still in the processor's cache.
Freeing it ten thousand events later would cost a fifth of a request's time.
"""

from __future__ import annotations

from venuesim.engine.events import (
    MAKER,
    Accepted,
    Canceled,
    Event,
    Executed,
    OrderEvent,
    Refreshed,
    Replaced,
    Repriced,
)
from venuesim.engine.orders import UNLIMITED
from venuesim.engine.reasons import CancelReason, Why


class OrderNote(Event):
    def __init__(self, event: OrderEvent) -> None:
        # Only some kinds have these. A market order's price is UNLIMITED.
        self.price = self.size = self.match = 0
        self.role = MAKER
        self.reason = CancelReason.REQUESTED
        # A reader may be holding it, so it must not be written over.
        self.lent = False
        self.take(event)

    def take(self, event: OrderEvent) -> None:
        """Become the note of this event."""
        order = event.order
        self.kind = type(event)
        self.time = event.time
        self.trader = order.trader
        self.book = order.book
        self.side = order.side
        self.order_id = order.id
        self.client_id = order.client_id
        self.why: Why | None = None
        if isinstance(event, Accepted):
            self.price, self.size = UNLIMITED if order.terms.market else event.price, event.open
        elif isinstance(event, Canceled):
            self.size, self.reason, self.why = event.quantity, event.reason, event.why
        elif isinstance(event, Executed):
            self.book, self.side, self.role = event.book, event.side, event.role
            self.price, self.size, self.match = event.price, event.quantity, event.match
        elif isinstance(event, Replaced):
            self.price, self.size = UNLIMITED if order.terms.market else event.price, event.open
        elif isinstance(event, Repriced):
            self.price, self.why = event.price, event.why
        elif isinstance(event, Refreshed):
            self.size = event.shown
