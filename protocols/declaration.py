"""All that the rest of venuesim knows of a protocol. `registry` lists the declarations."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from venuesim.engine.instruments import Catalog, Market
from venuesim.engine.orders import Sliding
from venuesim.protocols.client.session import ClientSession
from venuesim.protocols.client.traffic import Traffic
from venuesim.protocols.client.verbs import Verbs
from venuesim.protocols.codec.framer import Framer
from venuesim.protocols.codec.text import TextForm
from venuesim.protocols.exchange.gateway import Gateway, Port, Publisher
from venuesim.protocols.exchange.post_trade import PostTrade
from venuesim.protocols.exchange.session import SessionContext
from venuesim.protocols.exchange.stream import Stream

if TYPE_CHECKING:
    from venuesim.protocols.soup.feed import Feed


class Badges(Enum):
    """Which market makers a port may act for, and how."""

    NONE = auto()
    # At most one, whose orders the thresholds neither count nor purge.
    ONE_UNCOUNTED = auto()
    ONE = auto()
    # One or more, and all its interest is their quotes and sweeps.
    QUOTING = auto()


@dataclass
class Exchange:
    """What the ports of one venue share."""

    publisher: Publisher
    context: SessionContext
    date: date
    # Both by protocol: its feed, and the messages that each of its ports' streams begins with.
    feeds: dict[str, Feed] = field(default_factory=dict)
    openings: dict[str, Stream] = field(default_factory=dict)

    @property
    def session_name(self) -> str:
        """The same for every port, and again after a recovery."""
        return f"{self.date:%Y%m%d}"


@dataclass(frozen=True, kw_only=True)
class Protocol(ABC):
    """Each session layer has a subclass, which supplies the framing and both ends of a session."""

    FRAMER: ClassVar[type[Framer]]
    # The longest password that a login holds, if it must have one.
    PASSWORD_SIZE: ClassVar[int | None]

    # A port's `protocol` in the venue file, and its key under `[listen]`. Declarations that share
    # a key share a listener, and a port's `market` picks between them.
    key: str
    title: str
    tcp_port: int
    # None if it takes no orders.
    market: Market | None = None
    badges: Badges = Badges.NONE
    verbs: type[Verbs] = Verbs
    # The fields that together are an order's id.
    order_id: tuple[str, ...] = ()
    # Whether a client is told when a kill begins and ends. If not, it can only try an order.
    announces_kills: bool = False
    # What a stock order that would lock a quote does unless its port says; and if it slides, how.
    locked_market: Literal["slide", "cancel"] = "cancel"
    sliding: Sliding = Sliding.STAYS
    # For market data: what writes the stream, and the UDP port for MoldUDP64 re-requests.
    feed: type[Feed] | None = None
    request_port: int = 0
    # For order entry: what keeps a port's records and tells it of busts, made from its gateway.
    post_trade: Callable[[Any], PostTrade] | None = None
    # For a drop copy: the market that it shows, and the kinds of event that it can be narrowed to.
    copies: Market | None = None
    kinds: tuple[str, ...] = ()
    # For a snapshot: the key of its feed.
    snapshot_of: str = ""

    @abstractmethod
    def open_port(self, exchange: Exchange, port: Port) -> Gateway[Any]:
        """The port's gateway, with the exchange's end of its session."""

    @abstractmethod
    def client_session(self, name: str, password: str) -> ClientSession[Any]: ...

    @abstractmethod
    def text_form(self, catalog: Catalog) -> TextForm[Any]: ...

    @abstractmethod
    def traffic(self) -> Traffic[Any]: ...
