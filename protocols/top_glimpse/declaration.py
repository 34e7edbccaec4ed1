"""Top of Market Glimpse, as the rest of the venue sees it."""

from venuesim.protocols.soup.snapshot import SoupSnapshot
from venuesim.protocols.top.declaration import TOP
from venuesim.protocols.top_glimpse import messages
from venuesim.protocols.top_glimpse.snapshot import capture

TOP_GLIMPSE = SoupSnapshot(
    key="top_glimpse",
    title="Top of Market Glimpse",
    tcp_port=8615,
    requests=messages.REQUESTS,
    replies=messages.REPLIES,
    snapshot_of=TOP.key,
    capture=capture,
)
