"""A small asyncio client for each protocol. See docs/clients.md.

async with await SqfClient.connect("127.0.0.1", 8601, "MM1Q", "demo") as maker:
    maker.quote("XYZ-110C", 200, "1.00", 200, "1.10")
    purge = await maker.receive(sqf.UnderlyingPurge)
"""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, Generic, Self, TypeVar, overload

from venuesim.conversation import Conversation
from venuesim.engine.instruments import ALL_PENNY, BUY, SELL, Catalog, Instrument, Leg
from venuesim.protocols.composer import Request
from venuesim.protocols.fix.message import FixMessage
from venuesim.protocols.itch import messages as itch
from venuesim.protocols.kinds import engine_price
from venuesim.protocols.options_codes import SIDES
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.ouch import v42 as ouch42
from venuesim.protocols.ouch import v50 as ouch50
from venuesim.protocols.soup.client import SoupClientSession
from venuesim.protocols.sqf import messages as sqf
from venuesim.protocols.top import messages as top
from venuesim.protocols.wire import Message

__all__ = [
    "FixEquitiesClient",
    "FixMessage",
    "FixOptionsClient",
    "ItchClient",
    "OttoClient",
    "Ouch42Client",
    "Ouch50Client",
    "SqfClient",
    "TopClient",
    "itch",
    "otto",
    "ouch42",
    "ouch50",
    "sqf",
    "top",
]

M = TypeVar("M")
T = TypeVar("T")
Dollars = str | int | Decimal

_TIMEOUT = 10
# A venue that has yet to open sends nothing after its directory, so the wait for more is bounded.
_DIRECTORY_WAIT = 2


class Client(Generic[M]):
    DIALECT: ClassVar[str]

    def __init__(self, address: tuple[str, int], conversation: Conversation) -> None:
        self._address = address
        self._conversation = conversation
        self._composer = conversation.composer
        self._seen = 0
        self._heartbeats: asyncio.Task[None] | None = None

    @classmethod
    async def connect(
        cls,
        host: str,
        port: int,
        name: str,
        password: str = "",
        *,
        firm: str = "",
        badge: str = "",
        sequence: int = 1,
    ) -> Self:
        """Log in as the port `name`. `sequence` is the first SoupBinTCP message wanted.

        OTTO needs `firm`. A `badge` makes OTTO and FIX option orders a market maker's.
        """
        conversation = Conversation(cls.DIALECT, name, password, firm, badge, Catalog())
        if isinstance(conversation.session, SoupClientSession):
            conversation.session.sequence = sequence
        client = cls((host, port), conversation)
        await client.reconnect()
        if sequence == 1 and cls.DIALECT in ("sqf", "otto", "top"):
            inbox = conversation.inbox
            with contextlib.suppress(TimeoutError):
                await client._until(
                    lambda: len(inbox) > 1 and not _series(inbox[-1]), _DIRECTORY_WAIT
                )
        return client

    async def reconnect(self) -> None:
        """Log in again, and be sent whatever was missed."""
        await self.close()
        conversation = self._conversation
        await asyncio.get_running_loop().create_connection(
            conversation.new_connection, *self._address
        )
        await self._until(lambda: conversation.session.logged_in, _TIMEOUT)
        self._heartbeats = asyncio.create_task(self._beat())

    async def close(self) -> None:
        """Drop the connection without logging out."""
        if self._heartbeats is not None:
            self._heartbeats.cancel()
        connection = self._conversation.connection
        if connection is not None and not connection.lost:
            connection.transport.close()
            await self._until(lambda: connection.lost, _TIMEOUT)

    async def logout(self) -> None:
        """Log out, and wait for the venue to close the connection."""
        if self._conversation.connected:
            self._conversation.logout()
            await self._until(lambda: not self._conversation.connected, _TIMEOUT)
        await self.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.logout()

    def send(self, message: M) -> None:
        self._conversation.send(message)

    @overload
    async def receive(self, *, timeout: float | None = ...) -> M: ...
    @overload
    async def receive(self, kind: type[T], *, timeout: float | None = ...) -> T: ...
    async def receive(self, kind: type[Any] = object, *, timeout: float | None = _TIMEOUT) -> Any:
        """The next message, or the next of this kind, passing over others.

        Raises TimeoutError, or ConnectionError once the connection has ended.
        """
        inbox = self._conversation.inbox
        async with asyncio.timeout(timeout):
            while True:
                await self._until(lambda: bool(inbox), None)
                self._seen -= 1
                if isinstance(message := inbox.popleft(), kind):
                    return message

    async def __aiter__(self) -> AsyncIterator[M]:
        with contextlib.suppress(ConnectionError):
            while True:
                yield await self.receive(timeout=None)

    def describe(self, message: M) -> str:
        """A message as a transcript shows it."""
        name, fields = self._conversation.lexicon.show(message)
        return " ".join([name, *(f"{field}={value}" for field, value in fields.items() if value)])

    def _request(self, request: Request) -> None:
        self.send(self._conversation.build(request))

    async def _until(self, condition: Callable[[], bool], timeout: float | None) -> None:
        conversation = self._conversation
        async with asyncio.timeout(timeout):
            while True:
                self._learn()
                if condition():
                    return
                if not conversation.connected:
                    raise ConnectionError(conversation.session.ended or "the connection closed")
                conversation.stirred.clear()
                await conversation.stirred.wait()

    def _learn(self) -> None:
        """Take instruments and used ids from the messages that have come since last time."""
        inbox, catalog = self._conversation.inbox, self._composer.catalog
        fresh = [inbox[index] for index in range(self._seen - len(inbox), 0)]
        self._seen = len(inbox)
        for message in fresh:
            instrument = _series(message) or _strategy(message, catalog)
            if instrument is None:
                self._composer.notice(*self._conversation.lexicon.show(message))
            elif instrument.id not in catalog.options:
                catalog.add(instrument)

    async def _beat(self) -> None:
        while self._conversation.connected:
            await asyncio.sleep(1)
            self._conversation.heartbeat()


class OrderClient(Client[M]):
    """`options` are those of the scenario verbs: `ioc=True`, `show=100`, `id="A"`, or any field."""

    def buy(self, quantity: int, instrument: str, price: Dollars | None, **options: object) -> str:
        """Gives the order's id. With no price it is a market order."""
        return self._order(BUY, quantity, instrument, price, options)

    def sell(self, quantity: int, instrument: str, price: Dollars | None, **options: object) -> str:
        return self._order(SELL, quantity, instrument, price, options)

    def replace(self, id: str, /, quantity: int, price: Dollars | None, **options: object) -> str:
        """`quantity` is the new total, fills included. Gives the replacement's id."""
        new, request = self._composer.replace(id, quantity, _text(price), _options(options))
        self._request(request)
        return new

    def cancel(self, id: str, /, **options: object) -> None:
        self._request(self._composer.cancel(id, _options(options)))

    def _order(
        self,
        side: int,
        quantity: int,
        instrument: str,
        price: Dollars | None,
        options: dict[str, object],
    ) -> str:
        self._learn()
        id, request = self._composer.order(
            side, quantity, instrument, _text(price), _options(options)
        )
        self._request(request)
        return id


class SqfClient(OrderClient[Message]):
    """`buy` and `sell` are sweeps."""

    DIALECT = "sqf"

    def quote(
        self,
        instrument: str,
        bid_size: int,
        bid: Dollars,
        ask_size: int,
        ask: Dollars,
        **options: object,
    ) -> None:
        self._request(
            self._composer.quote(
                instrument, bid_size, str(bid), ask_size, str(ask), _options(options)
            )
        )

    def purge(self, underlying: str) -> None:
        self._request(self._composer.purge(underlying))

    def reenter(self, underlying: str) -> None:
        self._request(self._composer.reenter(underlying))


class OttoClient(OrderClient[Message]):
    DIALECT = "otto"

    def define(self, strategy: str) -> None:
        """Define a strategy such as `+XYZ-100C/-XYZ-110C`. It can be traded once it is listed."""
        self._request(self._composer.define(strategy))


class Ouch50Client(OrderClient[Message]):
    DIALECT = "ouch50"


class Ouch42Client(OrderClient[Message]):
    DIALECT = "ouch42"


class FixOptionsClient(OrderClient[FixMessage]):
    """FIX has no directory, so name a series with its expiry: `XYZ-270115-110C`."""

    DIALECT = "fix-options"


class FixEquitiesClient(OrderClient[FixMessage]):
    DIALECT = "fix-equities"


class ItchClient(Client[Message]):
    DIALECT = "itch"


class TopClient(Client[Message]):
    DIALECT = "top"


def _text(price: Dollars | None) -> str | None:
    return None if price is None else str(price)


def _options(options: dict[str, object]) -> dict[str, str]:
    return {name: "" if v is True else str(v) for name, v in options.items() if v is not False}


def _series(message: object) -> Instrument | None:
    if isinstance(message, sqf.Directory):
        year, month, day = (
            message.expiration >> 9,
            message.expiration >> 5 & 15,
            message.expiration & 31,
        )
    elif isinstance(message, otto.Directory):
        year, month, day = message.expir_year, message.expir_month, message.expir_day
    elif isinstance(message, top.Directory):
        year, month, day = message.expiration_year, message.expiration_month, message.expiration_day
    else:
        return None
    expiry, strike = date(2000 + year, month, day), engine_price(message.strike) or 0
    call = message.option_type == "C"
    return Instrument(
        message.instrument, message.root, ALL_PENNY, expiry=expiry, strike=strike, call=call
    )


def _strategy(message: object, catalog: Catalog) -> Instrument | None:
    if not isinstance(message, sqf.StrategyDirectory | otto.StrategyDirectory):
        return None
    if any(leg.leg_instrument not in catalog.options for leg in message.legs):
        return None
    legs = tuple(
        Leg(catalog.options[leg.leg_instrument], SIDES[leg.leg_side], leg.leg_ratio)
        for leg in message.legs
    )
    return Instrument(message.instrument, legs[0].instrument.root, ALL_PENNY, legs=legs)
