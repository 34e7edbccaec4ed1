"""The flow as one port's requests, whatever its protocol, and what came back for them."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from venuesim.engine.instruments import BUY, Catalog, Market
from venuesim.engine.units import CENT, format_price
from venuesim.load.driver import Driver
from venuesim.load.orders import Step
from venuesim.protocols.client.verbs import Request
from venuesim.protocols.codec.text import Fields
from venuesim.protocols.declaration import Badges, Protocol

# The flow steps by a cent, and this is the widest increment that an option can have.
_OPTION_TICK = 10 * CENT
_OUTCOMES = {
    "rejected": ("reject",),
    "executions": ("execut", "filled"),
    "cancelled": ("cancel",),
    "accepted": ("accepted", "new", "quote_reply"),
}


@dataclass(frozen=True)
class Login:
    protocol: Protocol
    port: str
    password: str
    firm: str
    badge: str = ""


@dataclass
class Batch:
    """Requests that are ready to go, the last of which asks for `echo`."""

    packets: list[bytes]
    echo: bytes


class Trader:
    def __init__(
        self, login: Login, instrument: str, price: int, options: Fields | None = None
    ) -> None:
        """`options` are those of a scenario's verb, such as `ioc`."""
        self._options = options or {}
        self._session = login.protocol.client_session(login.port, login.password)
        self._catalog = Catalog()
        self._text_form = login.protocol.text_form(self._catalog)
        self._verbs = login.protocol.verbs(self._catalog, login.firm, login.badge)
        self._instrument = instrument
        self._price = price
        self._tick = _OPTION_TICK if login.protocol.market is Market.OPTIONS else CENT
        self._quotes = login.protocol.badges is Badges.QUOTING
        self._ids: dict[int, str] = {}

    def log_in(self, driver: Driver) -> None:
        """It reads the port's day so far, to learn its instruments and which ids are used."""
        session = self._session
        session.login(time.time_ns())
        driver.socket.sendall(self._taken()[0])
        while not (session.logged_in or session.ended):
            self._learn(driver.received())
        if session.ended:
            raise ConnectionError(session.ended)
        if session.REPLAYS:
            session.ask_if_caught_up()
            driver.socket.sendall(self._taken()[0])
        else:
            self._verbs.last_number = time.time_ns() // 1000 % 10**13
        while not session.caught_up:
            self._learn(driver.received())

    def batch(self, steps: Sequence[Step]) -> Batch:
        wall = time.time_ns()
        for step in steps:
            name, fields = self._request(step)
            self._session.send(
                self._text_form.build(name, self._verbs.defaults(name) | fields), wall
            )
        echo = self._session.ask_for_echo(wall)
        return Batch(self._taken(), echo)

    def outcomes(self, received: bytes) -> Counter[str]:
        """It must be given all that comes, in order."""
        counts: Counter[str] = Counter()
        for message in self._session.receive(received, time.time_ns()):
            name, fields = self._text_form.show(message)
            said = "rejected" if fields.get("valid_count") == "0" else fields.get("exec_type", name)
            said = name if name == "executed" else said
            counts.update(
                [k for k, words in _OUTCOMES.items() if any(w in said for w in words)][:1]
            )
        return counts

    def _request(self, step: Step) -> Request:
        price = self._price + (step.price - self._price) // CENT * self._tick
        if self._quotes:
            # Each order becomes a one-sided quote, and each cancel withdraws the quote.
            sizes = (step.quantity, 0) if step.side == BUY else (0, step.quantity)
            text = format_price(price if step.quantity else 0)
            return self._verbs.quote(self._instrument, sizes[0], text, sizes[1], text, {})
        if not step.quantity:
            return self._verbs.cancel(self._ids.pop(step.number), {})
        self._ids[step.number], request = self._verbs.order(
            step.side, step.quantity, self._instrument, format_price(price), self._options
        )
        return request

    def _learn(self, data: bytes) -> None:
        messages: list[Any] = self._session.receive(data, time.time_ns())
        for message in messages:
            instrument = self._text_form.listing(message)
            if instrument is None:
                self._verbs.notice(*self._text_form.show(message))
            elif instrument.id not in self._catalog.options:
                self._catalog.add(instrument)

    def _taken(self) -> list[bytes]:
        packets, self._session.packets = self._session.packets, []
        return packets
