"""Both versions of OUCH, as the rest of the venue sees them."""

from venuesim.engine.instruments import Market
from venuesim.protocols.declaration import Badges
from venuesim.protocols.ouch import v42, v50
from venuesim.protocols.ouch.gateway42 import Ouch42Gateway
from venuesim.protocols.ouch.gateway50 import Ouch50Gateway
from venuesim.protocols.ouch.post_trade import Ouch42PostTrade, Ouch50PostTrade
from venuesim.protocols.ouch.verbs import Ouch42Verbs, Ouch50Verbs
from venuesim.protocols.soup.declaration import SoupOrderEntry

OUCH50 = SoupOrderEntry(
    key="ouch50",
    title="OUCH 5.0",
    tcp_port=8603,
    market=Market.EQUITIES,
    badges=Badges.ONE_UNCOUNTED,
    requests=v50.REQUESTS,
    replies=v50.REPLIES,
    gateway=Ouch50Gateway,
    post_trade=Ouch50PostTrade,
    order_id=("user_ref", "user_ref_idx"),
    verbs=Ouch50Verbs,
)

OUCH42 = SoupOrderEntry(
    key="ouch42",
    title="OUCH 4.2",
    tcp_port=8604,
    market=Market.EQUITIES,
    requests=v42.REQUESTS,
    replies=v42.REPLIES,
    gateway=Ouch42Gateway,
    post_trade=Ouch42PostTrade,
    order_id=("token",),
    verbs=Ouch42Verbs,
)
