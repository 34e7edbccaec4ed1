"""GLIMPSE, as the rest of the venue sees it."""

from venuesim.protocols.glimpse import messages
from venuesim.protocols.glimpse.snapshot import capture
from venuesim.protocols.itch.declaration import ITCH
from venuesim.protocols.soup.snapshot import SoupSnapshot

GLIMPSE = SoupSnapshot(
    key="glimpse",
    title="GLIMPSE",
    tcp_port=8614,
    requests=messages.REQUESTS,
    replies=messages.REPLIES,
    snapshot_of=ITCH.key,
    capture=capture,
)
