"""The ports that the outside client holds: what it sends, is sent and has traded."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import replace
from typing import Any, Final

from venuesim.core.inputs import AnyInput, Login, Received
from venuesim.core.order_note import OrderNote
from venuesim.core.venue import Venue
from venuesim.drill.positions import Fill, Ledger
from venuesim.engine.events import Executed
from venuesim.engine.instruments import BUY
from venuesim.engine.members import Trader
from venuesim.engine.notices import Busted, Connected
from venuesim.engine.orders import Order
from venuesim.engine.units import InputError, format_price, format_time
from venuesim.protocols.client.traffic import Ending, Verbatim
from venuesim.protocols.codec.text import Fields, look_up
from venuesim.protocols.exchange.session import Delivery
from venuesim.scenario import steps
from venuesim.scenario.checker import Arrival, Checker
from venuesim.views.state import Json

# What a drill calls the port that it is played for.
OUTSIDE: Final = "CLIENT"
_UNREMARKABLE: Final = ("accepted", "replaced", "quoted", "refreshed", "bands", "crossed")


class Outside:
    def __init__(self, scenario: steps.Scenario, ports: list[str], subject: str) -> None:
        self.ports = ports
        self.subject = subject
        # Those, and any more that it logs in to by way of the ready file.
        self.in_use = dict.fromkeys(ports)
        # The ports that the drill's own lines play.
        self.scripted: set[str] = set()
        # What the last `await interest` found.
        self.order: Order | None = None
        # What it has sent since the last action, by port.
        self.requests: dict[str, deque[tuple[str, Fields]]] = defaultdict(deque)
        self.ledger = Ledger()
        # Today's trades that it has been shown and that stand, by match number: the instrument.
        self.trades: dict[int, str] = {}
        # By feed: the earliest message that any of its logins began at.
        self.joined: dict[str, int] = {}
        # Reading every message is slow, and most drills have no need to.
        self._reads = any(
            isinstance(step, steps.Requested | steps.Reply | steps.Silence)
            for step in scenario.steps
        )
        self._last_event = 0

    def resolve(self, step: steps.Step, venue: Venue) -> Any:
        """The step, with the real names in place of `client`, `client.firm` and the like."""
        changes: dict[str, Any] = {}
        if getattr(step, "port", "") == OUTSIDE:
            changes["port"] = self.subject
        for name in ("command", "fields"):
            if given := getattr(step, name, None):
                changes[name] = {key: self._value(value, venue) for key, value in given.items()}
        if isinstance(step, steps.Await) and isinstance(step.condition, steps.Step):
            changes["condition"] = self.resolve(step.condition, venue)
        if isinstance(step, steps.Send):
            changes["words"] = self._value(step.words, venue)
        if isinstance(step, steps.BookShows | steps.PricesAre):
            changes["instrument"] = self._value(step.instrument, venue)
        return replace(step, **changes)

    def follow(
        self, venue: Venue, input: AnyInput, deliveries: list[Delivery], checker: Checker
    ) -> None:
        if isinstance(input, Login) and input.port not in self.scripted:
            self.in_use[input.port] = None
        if venue.carry is not None and venue.carry.days > self.ledger.days:
            self.ledger.turn_day(venue.carry.days)
            self.trades, self.joined = {}, {}
        entries, self._last_event = venue.log.since(self._last_event), venue.log.last_id
        for _, event in entries:
            if isinstance(event, OrderNote):
                if event.kind is Executed and self._is_shown(event.trader, venue):
                    self._book(event)
            elif isinstance(event, Busted):
                self._unbook(event, venue)
            elif isinstance(event, Connected) and event.port in self.in_use:
                key, first = venue.ports.protocols[event.port], event.resumption.granted
                self.joined[key] = min(self.joined.get(key, first), first)
        if self._reads:
            self._read(venue, input, deliveries, checker)

    def timeline_entry(self, view: Json) -> tuple[str, str] | None:
        """The kind and the words of an event that is worth a line in the scorecard."""
        kind = view["type"]
        if kind in _UNREMARKABLE or view.get("port", self.subject) not in self.in_use:
            return None
        if kind == "finding":
            return view["severity"], view["why"]
        if kind == "executed":
            return "event", "{port} {side} {size} {instrument} filled at {price}".format_map(view)
        subject = [view[key] for key in ("port", "badge", "underlying", "symbol") if view.get(key)]
        detail = view.get("why") or view.get("reason")
        if kind == "connected":
            detail = "resumed at {sequence_granted}, with {replayed} replayed".format_map(view)
        return "event", " ".join([kind, *subject]) + (f": {detail}" if detail else "")

    def _value(self, value: Any, venue: Venue) -> Any:
        if isinstance(value, list):
            return [self._value(each, venue) for each in value]
        if str(value).startswith("@"):
            return "@" + self._value(value[1:], venue)
        name, _, part = str(value).upper().partition(".")
        if name != OUTSIDE:
            return value
        if part in ("MATCH", "TRADED"):
            if not self.trades:
                raise InputError(f"{value} is that of a trade, so `await fill` must find one first")
            match = max(self.trades)
            return str(match) if part == "MATCH" else self.trades[match]
        firm, port = venue.config.ports()[self.subject]
        order = self.order
        known = {
            "": port.name,
            "firm": firm.id,
            "badge": order.trader.badge.id if order and order.trader.badge else None,
            "symbol": order and order.book.underlying.symbol,
            "instrument": order and order.symbol,
            "price": order and format_price(order.price),
        }
        found = look_up("part of client", part.lower(), known)
        if found is None:
            raise InputError(
                f"{value} is that of an order, so `await interest` must find one first"
            )
        return found

    def _book(self, fill: OrderNote) -> None:
        if not fill.book.legs:
            symbol, verb = fill.book.instrument.symbol, "bought" if fill.side == BUY else "sold"
            text = (
                f"{format_time(fill.time)}  {fill.trader.port} {verb} {fill.size} "
                f"{symbol} at {format_price(fill.price)}, match {fill.match}"
            )
            self.ledger.fills[symbol].append(Fill(fill.side * fill.size, text))
            self.trades[fill.match] = symbol

    def _unbook(self, bust: Busted, venue: Venue) -> None:
        self.trades.pop(bust.match, None)
        symbol = bust.book.instrument.symbol
        for party in bust.parties:
            if self._is_shown(party.trader, venue):
                deal = "purchase" if party.side == BUY else "sale"
                text = (
                    f"{format_time(bust.time)}  {party.trader.port}'s {deal} of {bust.quantity} "
                    f"{symbol} was broken, match {bust.match}"
                )
                self.ledger.fills[symbol].append(Fill(-party.side * bust.quantity, text))

    def _is_shown(self, trader: Trader, venue: Venue) -> bool:
        """Whether its fills reach the client, on their own port or on a drop copy."""
        ports = (venue.ports.gateways[name].port for name in self.in_use)
        return trader.port in self.in_use or any(
            "executed" in port.kinds and trader in port.watched for port in ports
        )

    def _read(
        self, venue: Venue, input: AnyInput, deliveries: list[Delivery], checker: Checker
    ) -> None:
        if isinstance(input, Received) and input.port in self.ports:
            port = venue.monitor.port(input.port)
            self.requests[port.name] += filter(any, map(port.read, input.frames))
        for delivery in deliveries:
            if delivery.port in self.ports:
                port = venue.monitor.port(delivery.port)
                # A replay can be read only once, and that is the client's to do.
                for message in port.protocol.traffic().replies(delivery.packets):
                    if not isinstance(message, Verbatim | Ending):
                        name, fields = port.text_form.show(message)
                        # The drill cannot know all that the client will cause, so none matters.
                        arrival = Arrival(name, fields, False, checker.last_action)
                        checker.arrivals[port.name].append(arrival)
