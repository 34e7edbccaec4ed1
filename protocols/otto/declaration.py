"""OTTO, as the rest of the venue sees it."""

from venuesim.engine.instruments import Market
from venuesim.protocols.declaration import Badges
from venuesim.protocols.otto import messages, reference
from venuesim.protocols.otto.gateway import OttoGateway
from venuesim.protocols.otto.post_trade import OttoPostTrade
from venuesim.protocols.otto.verbs import OttoVerbs
from venuesim.protocols.soup.declaration import SoupOrderEntry

OTTO = SoupOrderEntry(
    key="otto",
    title="OTTO",
    tcp_port=8602,
    market=Market.OPTIONS,
    badges=Badges.ONE,
    requests=messages.REQUESTS,
    replies=messages.REPLIES,
    gateway=OttoGateway,
    post_trade=OttoPostTrade,
    opening=reference.opening,
    order_id=("cl_ord_id",),
    announces_kills=True,
    verbs=OttoVerbs,
)
