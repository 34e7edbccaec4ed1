"""Top of Market Glimpse 2.1 messages. All but the last are the feed's own."""

from typing import Annotated

from venuesim.protocols.codec.kinds import Digits
from venuesim.protocols.codec.layout import Direction, Message
from venuesim.protocols.top import messages as top


class EndOfSnapshot(Message, kw_only=True, tag="M"):
    """End Of Snapshot. `sequence` is the first message of the feed to apply."""

    sequence: Annotated[int, Digits(20)]


REQUESTS = Direction()
REPLIES = Direction(
    *(each.record for each in top.REPLIES.layouts if each.record is not top.EndOfReplay),
    EndOfSnapshot,
)
