"""What is kept of an order once it has gone, for drop copies and for busts.

Journals hold a checksum of the records that a drop copy keeps, so their form is part of a release.
"""

from __future__ import annotations

from typing import Any, Final, NamedTuple

from mypy_extensions import mypyc_attr

from venuesim.engine.events import Executed, Replaced
from venuesim.engine.notices import Busted
from venuesim.engine.orders import Capacity, Order, TimeInForce
from venuesim.protocols.exchange.records import pack, unpack

# The kinds of record, each with the word by which a venue file narrows a drop copy to it.
ACCEPTED: Final = 0
REPLACED: Final = 1
MODIFIED: Final = 2
REPRICED: Final = 3
CANCELED: Final = 4
REJECTED: Final = 5
EXECUTED: Final = 6
BUSTED: Final = 7
KINDS: Final = (
    "accepted", "replaced", "replaced", "repriced", "canceled", "rejected", "executed", "busted",
)  # fmt: skip

BUST_REASONS: Final = {"erroneous": "E", "consent": "C", "supervisory": "S", "external": "X"}

PEGGED: Final = "pegged"

_MOST_NOTES: Final = 1024
_CAPACITIES: Final = {
    Capacity.CUSTOMER: "C",
    Capacity.PROFESSIONAL: "P",
    Capacity.MARKET_MAKER: "M",
}


class Activity(NamedTuple):
    """A record, read back. It is kept as a bare tuple, without the last fields if it has none."""

    kind: int
    time: int
    # A key of `ActivityLog.sources`.
    trader: int
    instrument: int
    side: int
    order_id: int
    # Only its port's `PostTrade` can read these.
    particulars: Any
    iso: bool
    limit: int
    order_price: int
    # What this event is about, and what is then open.
    quantity: int
    left: int
    # A stock order's fills so far, and their value.
    filled: int = 0
    value: int = 0
    # A replaced order's particulars, a rejection's category, or a fill's liquidity code.
    detail: Any = None
    price: int = 0
    match: int = 0
    cross_id: int = 0
    # The order's size with its fills.
    total: int = 0
    # For a leg: its place in the strategy, and the strategy's id.
    leg: int = -1
    strategy: int = 0
    printed: bool = False
    # Its number among the day's fills. The other side's is next to it.
    place: int = 0
    # For a bust.
    reason: str = ""


class Details(NamedTuple):
    """What many orders have in common, in terms that are no one protocol's."""

    # The names of a `TimeInForce` and of a `Cross`, and nanoseconds to live.
    life: str
    cross: str
    lifetime: int
    post_only: bool
    minimum: int
    # The letters of OUCH for a stock, and of CTI for an option.
    capacity: str
    display: str = ""
    # CTI's origin type for an option. For a stock, `PEGGED` or blank.
    origin: str = ""
    retail: bool = False
    account: str = ""
    # A bit for each leg that opens a position, or None if the order does not say.
    opens: int | None = None
    cmta: int = 0
    give_up: int = 0
    clearing_account: str = ""
    leg_name: str = ""
    # Whatever else its own port's bust message repeats.
    own: Any = None


class Names(NamedTuple):
    """What an order's own port calls it. Those that the port lacks are blank."""

    client_id: str = ""
    # As on OUCH: B, S, T or E.
    side: str = ""
    user_ref: str = ""
    order_id: str = ""
    exec_id: str = ""
    text: str = ""
    # SQF's id for a quote or a sweep.
    message_id: bytes = b""


@mypyc_attr(allow_interpreted_subclasses=True)
class PostTrade:
    """One port's part in keeping records. This one serves traders that have no port."""

    def __init__(self) -> None:
        self._last: object = None
        self._last_note = b""
        # By identity. Each holds its object, so that no other can come to have that identity.
        self._notes: dict[int, tuple[object, bytes]] = {}

    def particulars(self, order: Order, fill: Executed | None) -> Any:
        """A tuple of plain values, with a `note` first. Every fill asks, so it must be cheap."""
        return (self.note(order.terms, order, -1),)

    def note(self, shared: object, order: Order, leg: int) -> bytes:
        """Its details, packed once for all the orders that have this same `shared` object."""
        if shared is not self._last:
            known = self._notes.get(id(shared))
            if known is None:
                if len(self._notes) == _MOST_NOTES:
                    self._notes.clear()
                known = self._notes[id(shared)] = (shared, pack(self.details(order, leg)))
            self._last, self._last_note = known
        return self._last_note

    def details(self, order: Order, leg: int) -> Details:
        return plain_details(order)

    def is_modification(self, event: Replaced) -> bool:
        """Whether its client knows the replacement as the same order, under the same ids."""
        return False

    def names(self, particulars: Any) -> Names:
        return Names()

    def send_bust(self, bust: Busted, fill: Activity) -> None:
        """Tell the port's client, if its protocol has a message for that."""


def plain_details(order: Order) -> Details:
    """As far as the engine knows them."""
    terms = order.terms
    life: TimeInForce = terms.time_in_force
    cross = "" if terms.cross is None else terms.cross.name
    capacity = _CAPACITIES.get(terms.capacity, "F")
    display = "N" if terms.undisplayed else "A" if terms.attributable else "Y"
    origin = "" if terms.peg is None else PEGGED
    return Details(
        life.name, cross, terms.lifetime, terms.post_only, terms.minimum, capacity, display, origin
    )


def details_of(particulars: Any) -> Details:
    return Details(*unpack(particulars[0]))
