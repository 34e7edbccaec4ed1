"""What is kept of an order once it has gone, for drop copies and for busts.

Journals hold a checksum of the records that a drop copy keeps, so their form is part of a release.
"""

from __future__ import annotations

from typing import Any, Final, NamedTuple

import msgspec
from librt.strings import BytesWriter
from mypy_extensions import mypyc_attr

from venuesim.engine.events import Executed, Replaced
from venuesim.engine.notices import Busted
from venuesim.engine.orders import Capacity, Order, TimeInForce
from venuesim.protocols.exchange.records import record_of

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

# How many of an `Activity`'s numbers a record has.
ORDER_NUMBERS: Final = 13
FILL_NUMBERS: Final = 22

_MOST_NOTES: Final = 1024
# Prices and times may be of subclasses of int.
_pack: Final = msgspec.msgpack.Encoder(enc_hook=int).encode
_CAPACITIES: Final = {
    Capacity.CUSTOMER: "C",
    Capacity.PROFESSIONAL: "P",
    Capacity.MARKET_MAKER: "M",
}


class Activity(NamedTuple):
    """A record, read back: the two parts that follow its numbers, and then those in their order."""

    # A rejection's category, why a fill was broken, or a replaced order's particulars.
    detail: bytes
    # Only its port's `PostTrade` can read these.
    particulars: bytes
    kind: int
    time: int
    # A key of `ActivityLog.sources`.
    trader: int
    instrument: int
    side: int
    iso: int
    limit: int
    order_id: int
    order_price: int
    # What this event is about, and what is then open.
    quantity: int
    left: int
    # A stock order's fills so far, and their value.
    filled: int
    value: int
    # Only a fill has the rest. This is a `Liquidity`, or the code of a `LiquidityFlag`'s letter.
    liquidity: int = 0
    price: int = 0
    match: int = 0
    cross_id: int = 0
    # The order's size with its fills.
    total: int = 0
    # For a leg: its place in the strategy, and the strategy's id.
    leg: int = -1
    strategy: int = 0
    printed: int = 0
    # Its number among the day's fills. The other side's is next to it.
    place: int = 0


def activity(record: tuple[list[int], bytes]) -> Activity:
    detail, particulars = split(record[1])
    return Activity(detail, particulars, *record[0])


def bust_record(fill: Activity, bust: Busted) -> bytes:
    numbers: list[Any] = list(fill._replace(kind=BUSTED, time=bust.time))[-FILL_NUMBERS:]
    return record_of(numbers, sized(bust.reason.encode()) + fill.particulars)


def sized(part: bytes) -> bytes:
    """With its length in front, so that more can follow it."""
    return len(part).to_bytes(4, "little") + part


def split(data: bytes) -> tuple[bytes, bytes]:
    """The `sized` part that it begins with, and the rest."""
    end = 4 + int.from_bytes(data[:4], "little")
    return data[4:end], data[end:]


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
    pegged: bool = False
    # CTI's origin type.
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

    def keep(self, out: BytesWriter, order: Order, fill: Executed | None) -> None:
        """Write its particulars: a `note`, then its names. Every fill asks, so it must be cheap."""
        out.write(self.note(order.terms, order, -1))

    def note(self, shared: object, order: Order, leg: int) -> bytes:
        """Its details, packed once for all the orders that have this same `shared` object."""
        if shared is not self._last:
            known = self._notes.get(id(shared))
            if known is None:
                if len(self._notes) == _MOST_NOTES:
                    self._notes.clear()
                known = self._notes[id(shared)] = (shared, sized(_pack(self.details(order, leg))))
            self._last, self._last_note = known
        return self._last_note

    def details(self, order: Order, leg: int) -> Details:
        return plain_details(order)

    def is_modification(self, event: Replaced) -> bool:
        """Whether its client knows the replacement as the same order, under the same ids."""
        return False

    def names(self, particulars: bytes) -> Names:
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
    pegged = terms.peg is not None
    return Details(
        life.name, cross, terms.lifetime, terms.post_only, terms.minimum, capacity, display, pegged
    )


def details_of(particulars: bytes) -> Details:
    return Details(*msgspec.msgpack.decode(split(particulars)[0]))


def names_in(particulars: bytes) -> bytes:
    """As its port's `PostTrade` wrote them."""
    return split(particulars)[1]
