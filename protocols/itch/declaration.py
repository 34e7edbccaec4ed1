"""ITCH, as the rest of the venue sees it."""

from venuesim.protocols.itch import messages
from venuesim.protocols.itch.feed import ItchFeed
from venuesim.protocols.soup.declaration import SoupFeed

ITCH = SoupFeed(
    key="itch",
    title="ITCH",
    tcp_port=8606,
    request_port=8608,
    requests=messages.REQUESTS,
    replies=messages.REPLIES,
    feed=ItchFeed,
)
