"""Injected faults: what has been asked of each port, and the one that acts on orders."""

from __future__ import annotations

from typing import Final

from venuesim.conduct.monitor import Monitor
from venuesim.core.ports import Ports
from venuesim.engine.commands import Fault
from venuesim.engine.hooks import Hook
from venuesim.engine.listings import unknown
from venuesim.engine.orders import Order, Quote
from venuesim.engine.reasons import Category, Rejection, Why
from venuesim.engine.units import MINUTE, InputError
from venuesim.protocols.exchange.observations import WentQuiet
from venuesim.protocols.registry import FEEDS, LISTENERS

DROPPED: Final = "dropped by an injected fault"
# A count that lasts until the fault is cleared.
ALWAYS: Final = 1 << 60

# The fields that each kind of fault reads.
_FIELDS: Final = {
    "drop": ("bytes",),
    "delay": ("delay",),
    "split_writes": ("bytes", "count"),
    "refuse_logins": ("count",),
    "lose_replies": ("count",),
    "lose_requests": ("count",),
    "reject_orders": ("count",),
    "lose_packets": ("count",),
}


class ConnectionFaults:
    """What is to go wrong between one port and its client. Zero is off."""

    def __init__(self) -> None:
        self.drop_after = 0
        self.delay = 0
        # The size of each piece of a write, and how many there are before the rest goes whole.
        self.split = 0
        self.pieces = 0
        self.refuse_logins = 0
        self.lose_replies = 0
        self.lose_requests = 0


class Faults(Hook):
    def __init__(self, ports: Ports, monitor: Monitor) -> None:
        self._monitor = monitor
        self.connections: dict[str, ConnectionFaults] = {}
        # By feed: the port that was named, and the datagrams still to lose.
        self.lose_packets: dict[str, tuple[str, int]] = {}
        self._gateways = ports.gateways
        self._protocols = ports.protocols
        self._rejections: dict[str, int] = {}

    def start(self) -> None:
        self.engine.handle(Fault, self._inject)

    def before_order(self, order: Order) -> Rejection | None:
        return self._reject(order.trader.port) if self._rejections else None

    def before_quote(self, quote: Quote) -> Rejection | None:
        return self._reject(quote.trader.port) if self._rejections else None

    def clear(self, port: str) -> None:
        if self.connections.pop(port, None):
            self._tell_monitor(port, ConnectionFaults())
        self.lose_packets.pop(self._protocols[port], None)
        self._rejections.pop(port, None)
        self._gateways[port].session.stalled = False

    def _reject(self, port: str) -> Rejection | None:
        left = self._rejections.pop(port, 0)
        if not left:
            return None
        if left > 1:
            self._rejections[port] = left - 1
        return Rejection(Category.SYSTEM, Why("injected fault", "rejected on request"))

    def _inject(self, fault: Fault) -> None:
        port, kind = fault.port.upper(), fault.kind
        self._check(fault, port)
        gateway = self._gateways[port]
        if kind == "clear":
            self.clear(port)
        elif kind == "stall_heartbeats":
            gateway.session.stalled = True
            self._monitor.observe(WentQuiet(port))
        elif kind == "test_request":
            gateway.session.send_test_request()
        elif kind == "reject_orders":
            self._rejections[port] = fault.count or 1
        elif kind == "lose_packets":
            self.lose_packets[self._protocols[port]] = port, fault.count or 1
        elif kind == "drop" and fault.bytes is None:
            if gateway.session.online:
                gateway.session.hang_up(DROPPED)
        else:
            _set_on_connection(self.connections.setdefault(port, ConnectionFaults()), fault)
            self._tell_monitor(port, self.connections[port])
        self.engine.alert(Why("injected fault", "{} on {}", kind, port), gateway.port.firm)

    def _tell_monitor(self, port: str, faults: ConnectionFaults) -> None:
        """A client cannot be late in answering what has yet to reach it."""
        watched = self._monitor.port(port)
        watched.delay, watched.split = int(faults.delay), faults.split != 0

    def _check(self, fault: Fault, port: str) -> None:
        if port not in self._gateways:
            raise unknown("port", port, list(self._gateways))
        for name in ("count", "bytes", "delay"):
            if getattr(fault, name) is not None and name not in _FIELDS.get(fault.kind, ()):
                raise InputError(f"{fault.kind} takes no {name}")
        if fault.kind == "delay" and not 0 < (fault.delay or 0) <= MINUTE:
            raise InputError("delay needs a delay of up to 60s")
        if fault.kind == "lose_packets" and self._protocols[port] not in FEEDS:
            raise InputError("lose_packets is for a feed's MoldUDP64 datagrams; name a feed port")
        numbered = LISTENERS[self._protocols[port]].FRAMER.SHOWS_GAPS
        if fault.kind in ("lose_requests", "test_request") and not numbered:
            raise InputError(f"{fault.kind} is for ports with a FIX session")
        if fault.kind == "test_request" and not self._gateways[port].session.online:
            raise InputError(f"{port} is not logged in")


def _set_on_connection(connection: ConnectionFaults, fault: Fault) -> None:
    if fault.kind == "drop":
        connection.drop_after = fault.bytes or 0
    elif fault.kind == "delay":
        connection.delay = fault.delay or 0
    elif fault.kind == "split_writes":
        connection.split, connection.pieces = fault.bytes or 1, fault.count or ALWAYS
    elif fault.kind == "lose_requests":
        connection.lose_requests = fault.count or 1
    elif fault.kind == "refuse_logins":
        connection.refuse_logins = fault.count or ALWAYS
    else:
        connection.lose_replies = fault.count or 1
