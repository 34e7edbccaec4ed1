"""What a recorded day says happened, whichever kind of file it came in."""

from __future__ import annotations

from enum import Enum, auto

from venuesim.engine.events import Outlook
from venuesim.engine.orders import Cross


class Kind(Enum):
    ADD = auto()
    REDUCE = auto()
    DELETE = auto()
    REPLACE = auto()
    # Of a displayed order; of one in a cross, which prints as a whole; of a hidden order.
    EXECUTE = auto()
    EXECUTE_IN_CROSS = auto()
    HIDDEN_TRADE = auto()
    CROSS = auto()
    IMBALANCE = auto()
    HALT = auto()
    PAUSE = auto()
    RESUME = auto()
    LISTING = auto()


class Recorded:
    """One message. Those about an order that is already there give only its reference."""

    symbol: str = ""
    # Of the resting order; 0 where the file does not say.
    side: int = 0
    # 0 for an execution at its order's own price.
    price: int = 0
    new_reference: int = 0
    mpid: str = ""
    tier: int = 0
    cross: Cross | None = None
    outlook: Outlook | None = None

    def __init__(self, time: int, kind: Kind, reference: int = 0, size: int = 0) -> None:
        self.time = time
        self.kind = kind
        self.reference = reference
        self.size = size

    def of(self, symbol: str, side: int = 0, price: int = 0) -> Recorded:
        self.symbol = symbol
        self.side = side
        self.price = price
        return self
