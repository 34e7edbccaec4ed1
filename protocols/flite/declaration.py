"""FLITE, as the rest of the venue sees it."""

from venuesim.engine.instruments import Market
from venuesim.protocols.fix.declaration import FixDialect
from venuesim.protocols.flite.codes import FliteLife
from venuesim.protocols.flite.gateway import FliteGateway
from venuesim.protocols.flite.post_trade import FlitePostTrade
from venuesim.protocols.flite.verbs import FliteVerbs

FLITE = FixDialect(
    key="flite",
    title="FLITE",
    tcp_port=8611,
    market=Market.EQUITIES,
    gateway=FliteGateway,
    post_trade=FlitePostTrade,
    lives=FliteLife,
    verbs=FliteVerbs,
    locked_market="slide",
)
