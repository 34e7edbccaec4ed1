"""SQF, as the rest of the venue sees it."""

from venuesim.engine.instruments import Market
from venuesim.protocols.declaration import Badges
from venuesim.protocols.soup.declaration import SoupOrderEntry
from venuesim.protocols.sqf import messages, reference
from venuesim.protocols.sqf.gateway import SqfGateway
from venuesim.protocols.sqf.post_trade import SqfPostTrade
from venuesim.protocols.sqf.verbs import SqfVerbs

SQF = SoupOrderEntry(
    key="sqf",
    title="SQF",
    tcp_port=8601,
    market=Market.OPTIONS,
    badges=Badges.QUOTING,
    requests=messages.REQUESTS,
    replies=messages.REPLIES,
    gateway=SqfGateway,
    post_trade=SqfPostTrade,
    opening=reference.opening,
    announces_kills=True,
    verbs=SqfVerbs,
)
