"""SoupBinTCP packets. A frame is a packet without its two-byte length."""

from typing import Annotated, Final

from venuesim.protocols.codec.kinds import Alpha
from venuesim.protocols.codec.layout import Message

# Nothing marks the end of a replay. So our own client sends this debug packet after its login,
# and the venue echoes it behind all that it owes. No other client ever sees one.
CAUGHT_UP: Final = b"+venuesim: caught up"


class LoginRequest(Message, kw_only=True, tag="L"):
    username: Annotated[str, Alpha(6)]
    password: Annotated[str, Alpha(10)]
    # Clients pad these two on either side, so they are read as text and trimmed.
    session: Annotated[str, Alpha(10)]
    sequence: Annotated[str, Alpha(20)]


class LoginAccepted(Message, kw_only=True, tag="A"):
    session: Annotated[str, Alpha(10)]
    sequence: Annotated[str, Alpha(20)]
