"""RASH, as the rest of the venue sees it."""

from venuesim.engine.instruments import Market
from venuesim.engine.orders import Sliding
from venuesim.protocols.declaration import Badges
from venuesim.protocols.rash import messages
from venuesim.protocols.rash.gateway import RashGateway
from venuesim.protocols.rash.post_trade import RashPostTrade
from venuesim.protocols.rash.verbs import RashVerbs
from venuesim.protocols.soup.declaration import SoupOrderEntry

RASH = SoupOrderEntry(
    key="rash",
    title="RASH",
    tcp_port=8610,
    market=Market.EQUITIES,
    badges=Badges.ONE_UNCOUNTED,
    requests=messages.REQUESTS,
    replies=messages.REPLIES,
    gateway=RashGateway,
    post_trade=RashPostTrade,
    order_id=("token",),
    verbs=RashVerbs,
    locked_market="slide",
    sliding=Sliding.FOLLOWS,
)
