"""Top of Market, as the rest of the venue sees it."""

from venuesim.protocols.soup.declaration import SoupFeed
from venuesim.protocols.top import messages
from venuesim.protocols.top.feed import TopFeed

TOP = SoupFeed(
    key="top",
    title="Top of Market",
    tcp_port=8607,
    request_port=8609,
    requests=messages.REQUESTS,
    replies=messages.REPLIES,
    feed=TopFeed,
)
