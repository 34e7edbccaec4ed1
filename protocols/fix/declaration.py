"""What every FIX dialect declares, and the two that share the `fix` listener."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from venuesim.engine.instruments import Catalog, Market
from venuesim.engine.orders import Sliding
from venuesim.protocols.declaration import Badges, Exchange, Protocol
from venuesim.protocols.exchange.gateway import Port
from venuesim.protocols.fix.client import FixClientSession
from venuesim.protocols.fix.codes import OptionLife, StockLife
from venuesim.protocols.fix.equities import EquitiesGateway
from venuesim.protocols.fix.framer import FixFramer
from venuesim.protocols.fix.gateway import FixGateway
from venuesim.protocols.fix.options import OptionsGateway
from venuesim.protocols.fix.post_trade import FixOptionsPostTrade, FixStockPostTrade
from venuesim.protocols.fix.text import FixTextForm
from venuesim.protocols.fix.traffic import FixTraffic
from venuesim.protocols.fix.verbs import FixEquitiesVerbs, FixOptionsVerbs


@dataclass(frozen=True, kw_only=True)
class FixDialect(Protocol):
    FRAMER = FixFramer
    PASSWORD_SIZE = None

    gateway: type[FixGateway]
    # Its codes for TimeInForce.
    lives: type[Enum]
    order_id: tuple[str, ...] = ("cl_ord_id",)

    def open_port(self, exchange: Exchange, port: Port) -> FixGateway:
        return self.gateway(exchange.publisher, port, exchange.context, exchange.date)

    def client_session(self, name: str, password: str) -> FixClientSession:
        return FixClientSession(name, self.gateway.COMP_ID, password)

    def text_form(self, catalog: Catalog) -> FixTextForm:
        return FixTextForm(catalog, self.lives)

    def traffic(self) -> FixTraffic:
        return FixTraffic()


FIX_OPTIONS = FixDialect(
    key="fix",
    title="FIX",
    tcp_port=8605,
    market=Market.OPTIONS,
    badges=Badges.ONE_UNCOUNTED,
    gateway=OptionsGateway,
    post_trade=FixOptionsPostTrade,
    lives=OptionLife,
    announces_kills=True,
    verbs=FixOptionsVerbs,
)

FIX_EQUITIES = FixDialect(
    key="fix",
    title="FIX",
    tcp_port=8605,
    market=Market.EQUITIES,
    badges=Badges.ONE_UNCOUNTED,
    gateway=EquitiesGateway,
    post_trade=FixStockPostTrade,
    lives=StockLife,
    verbs=FixEquitiesVerbs,
    sliding=Sliding.FOLLOWS,
)
