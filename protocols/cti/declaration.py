"""CTI, as the rest of the venue sees it."""

from dataclasses import dataclass

from venuesim.engine.instruments import Market
from venuesim.protocols.cti import messages
from venuesim.protocols.cti.gateway import CtiGateway
from venuesim.protocols.declaration import Exchange
from venuesim.protocols.exchange.gateway import Port
from venuesim.protocols.soup.declaration import SoupProtocol


@dataclass(frozen=True, kw_only=True)
class Cti(SoupProtocol):
    def open_port(self, exchange: Exchange, port: Port) -> CtiGateway:
        return CtiGateway(exchange, port)


CTI = Cti(
    key="cti",
    title="CTI",
    tcp_port=8612,
    requests=messages.REQUESTS,
    replies=messages.REPLIES,
    copies=Market.OPTIONS,
    kinds=("executed", "busted", "directory", "trading_action"),
)
