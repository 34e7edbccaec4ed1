"""The FIX drop, as the rest of the venue sees it."""

from __future__ import annotations

from dataclasses import dataclass

from venuesim.engine.instruments import Catalog, Market
from venuesim.protocols.declaration import Exchange, Protocol
from venuesim.protocols.drop.codes import COMP_ID
from venuesim.protocols.drop.gateway import DropGateway
from venuesim.protocols.drop.text import DropTextForm
from venuesim.protocols.exchange.gateway import Port
from venuesim.protocols.exchange.post_trade import KINDS
from venuesim.protocols.fix.client import FixClientSession
from venuesim.protocols.fix.framer import FixFramer
from venuesim.protocols.fix.traffic import FixTraffic


@dataclass(frozen=True, kw_only=True)
class FixDrop(Protocol):
    FRAMER = FixFramer
    PASSWORD_SIZE = None

    def open_port(self, exchange: Exchange, port: Port) -> DropGateway:
        return DropGateway(exchange, port)

    def client_session(self, name: str, password: str) -> FixClientSession:
        return FixClientSession(name, COMP_ID, password)

    def text_form(self, catalog: Catalog) -> DropTextForm:
        return DropTextForm(catalog)

    def traffic(self) -> FixTraffic:
        return FixTraffic()


DROP = FixDrop(
    key="drop",
    title="FIX drop",
    tcp_port=8613,
    copies=Market.EQUITIES,
    kinds=tuple(dict.fromkeys(KINDS)),
)
