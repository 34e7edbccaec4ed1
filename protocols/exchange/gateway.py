"""What every gateway has: a port, and the way from its messages to the engine and back."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from mypy_extensions import mypyc_attr

from venuesim.engine.commands import Kill
from venuesim.engine.engine import Engine
from venuesim.engine.events import Displayed, Event, Executed, OrderEvent
from venuesim.engine.members import Firm, Origin, Trader
from venuesim.engine.notices import (
    DayReached,
    Halted,
    Milestone,
    Notice,
    Rejected,
    Resumed,
    StrategyDefined,
    firm_concerned,
)
from venuesim.engine.orders import Order, SelfMatch, Sliding
from venuesim.engine.reasons import Why
from venuesim.protocols.exchange.activity import ActivityLog, Source
from venuesim.protocols.exchange.observations import IdRepeated, MalformedMessage
from venuesim.protocols.exchange.session import Session

M = TypeVar("M")


@dataclass
class Port:
    name: str
    firm: Firm
    # One for each of its badges or MPIDs, the default first. A feed has none.
    traders: list[Trader]
    idle_limit: int
    self_match: SelfMatch | None
    sliding: Sliding | None
    # For a drop copy: whose activity it shows, and which kinds.
    watched: list[Trader] = field(default_factory=list)
    kinds: list[str] = field(default_factory=list)

    def is_own_firm(self, id: str) -> bool:
        return id == self.firm.id or any(id == trader.mnemonic for trader in self.traders)

    def require_own_firm(self, id: str, code: object) -> None:
        if not self.is_own_firm(id):
            raise Invalid(code, f"{id[:32]!r} is not this port's firm")

    def trader_for(self, mpid: str) -> Trader:
        """The default, unless the order names another of this port's MPIDs."""
        return next((each for each in self.traders if each.mpid == mpid), self.traders[0])


class Invalid(Exception):
    """A request that the gateway itself refuses, with the code that its protocol has for that."""

    def __init__(self, code: Any, text: str) -> None:
        super().__init__(text)
        self.code = code
        self.why = Why("invalid request", "{}", text)


def require(condition: object, code: object, text: str) -> None:
    if not condition:
        raise Invalid(code, text)


def read_subscription(text: str, known: str, code: object) -> str:
    """The letters that a request subscribes to. Raises Invalid with `code` for an unknown one."""
    letters = text.replace(" ", "")
    require(set(letters) <= set(known), code, "unknown subscription letter")
    return letters


@mypyc_attr(allow_interpreted_subclasses=True)
class Gateway(Generic[M]):
    def __init__(self, publisher: Publisher, port: Port, session: Session[M]) -> None:
        self.engine = publisher.engine
        self.publisher = publisher
        self.port = port
        self.session = session

    def handle(self, message: M) -> None:
        """Turn a request into commands. Raises ProtocolError for one that has no rejection."""
        raise NotImplementedError

    def before_login(self) -> None:
        """Called before the session reads a login, which it may yet refuse."""

    def on_login(self) -> None:
        pass

    def on_disconnect(self) -> None:
        """Called before anything that the disconnect causes is reported."""

    def on_order(self, event: OrderEvent) -> None:
        """Report what happened to one of this port's orders."""

    def on_notice(self, notice: Notice) -> None:
        """Report a notice about this port's firm, or about the whole market."""

    def describe_overnight(self, order: Order) -> bytes:
        """All that `restore` needs of an order that outlasts the day, if the protocol has those."""
        raise NotImplementedError

    def restore(self, description: bytes) -> Order | None:
        """That order as it was entered, known to the gateway again; None if it no longer holds."""
        raise NotImplementedError

    def kill_option_orders(self, origin: Origin | None = None) -> None:
        """What a kill request on OTTO or FIX covers. The firm's quotes and stock orders stay."""
        self.engine.execute(Kill(self.port.firm.id, quotes=False, market="options"), origin)

    def note_refusal(self, why: Why) -> None:
        """Put a refusal that the engine never saw on the record too."""
        self.engine.floor.notify(Rejected(self.port.traders[0], why))

    def note_malformed(self, problem: str) -> None:
        self.session.context.observe(MalformedMessage(self.port.name, problem))

    def note_repeated_id(self, id: bytes) -> None:
        self.session.context.observe(IdRepeated(self.port.name, id))


@mypyc_attr(allow_interpreted_subclasses=True)
class Reader:
    """Something that sees every event: a feed, or the event log."""

    # If not, it is spared the commands that gave only events about orders.
    reads_orders: bool = True

    def read(self, events: list[Event]) -> None:
        raise NotImplementedError


class Publisher:
    """Finishes a command, and gives its events to the gateways and readers that they concern."""

    def __init__(self, engine: Engine, activity: ActivityLog) -> None:
        self.engine = engine
        self.activity = activity
        self.readers: list[Reader] = []
        self._by_trader: dict[Trader, Gateway[Any]] = {}
        self._by_firm: dict[Firm, list[Gateway[Any]]] = {}
        self._day_ended = False
        # Those of the last order's trader, who most often has the next too.
        self._source: Source | None = None
        self._gateway: Gateway[Any] | None = None

    def add(self, gateway: Gateway[Any]) -> None:
        self._by_firm.setdefault(gateway.port.firm, []).append(gateway)
        for trader in gateway.port.traders:
            self._by_trader[trader] = gateway

    def gateway_of(self, trader: Trader) -> Gateway[Any] | None:
        return self._by_trader.get(trader)

    def publish(self) -> None:
        events = self.engine.finish()
        if not events:
            return
        only_orders = True
        for event in events:
            if isinstance(event, Displayed):
                # It is about an order, but only for a feed.
                continue
            if isinstance(event, OrderEvent):
                self._report(event)
                continue
            only_orders = False
            if isinstance(event, Notice):
                self._announce(event)
                self.activity.on_notice(event)
        if self.activity.due:
            self.activity.deliver()
        for reader in self.readers:
            if reader.reads_orders or not only_orders:
                reader.read(events)

    def _report(self, event: OrderEvent) -> None:
        source, trader = self._source, event.order.trader
        if source is None or source.trader is not trader:
            source = self._source = self.activity.source(trader)
            self._gateway = self._by_trader.get(trader)
        if self._gateway is not None:
            self._gateway.on_order(event)
        if isinstance(event, Executed):
            self.activity.on_fill(source, event)
        elif source.followed:
            self.activity.on_order(source, event.order, event)

    def _announce(self, notice: Notice) -> None:
        if isinstance(notice, DayReached | Halted | Resumed | StrategyDefined):
            # Staff can still halt, but each port has had its last message of the day.
            if self._day_ended:
                return
            self._day_ended = isinstance(notice, DayReached) and notice.milestone is Milestone.END
            gateways = [gateway for each in self._by_firm.values() for gateway in each]
        else:
            firm = firm_concerned(notice)
            gateways = self._by_firm.get(firm, []) if firm else []
        for gateway in gateways:
            gateway.on_notice(notice)
