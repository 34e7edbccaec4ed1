"""GLIMPSE 5.0 messages. All but the last are ITCH's own."""

from typing import Annotated

from venuesim.protocols.codec.kinds import Digits
from venuesim.protocols.codec.layout import Direction, Message
from venuesim.protocols.itch import messages as itch


class EndOfSnapshot(Message, kw_only=True, tag="G"):
    """End Of Snapshot. `sequence` is the first ITCH message to apply."""

    sequence: Annotated[int, Digits(20)]


REQUESTS = Direction()
REPLIES = Direction(
    itch.SystemEvent,
    itch.Directory,
    itch.TradingAction,
    itch.RegSho,
    itch.RetailInterest,
    itch.OperationalHalt,
    itch.AddOrder,
    itch.AddAttributedOrder,
    EndOfSnapshot,
)
