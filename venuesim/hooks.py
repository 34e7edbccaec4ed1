"""Everything that a hook of your own needs. See docs/hooks.md."""

from venuesim.engine.book import Book, Underlying
from venuesim.engine.commands import Halt, Kill
from venuesim.engine.events import Executed
from venuesim.engine.hooks import Counter, Hook
from venuesim.engine.instruments import BUY, SELL
from venuesim.engine.notices import (
    Blocked,
    Busted,
    Connected,
    Disconnected,
    Halted,
    Notice,
    Purged,
    Reentered,
    Resumed,
    Unblocked,
)
from venuesim.engine.orders import Order, Quote
from venuesim.engine.reasons import Category, Rejection, Why
from venuesim.engine.units import DOLLAR, SECOND, Duration, Price

__all__ = [
    "BUY",
    "DOLLAR",
    "SECOND",
    "SELL",
    "Blocked",
    "Book",
    "Busted",
    "Category",
    "Connected",
    "Counter",
    "Disconnected",
    "Duration",
    "Executed",
    "Halt",
    "Halted",
    "Hook",
    "Kill",
    "Notice",
    "Order",
    "Price",
    "Purged",
    "Quote",
    "Reentered",
    "Rejection",
    "Resumed",
    "Unblocked",
    "Underlying",
    "Why",
]
