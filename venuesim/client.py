"""A small asyncio client for each protocol. See docs/clients.md.

async with await SqfClient.connect("127.0.0.1", 8601, "MM1Q", "demo") as maker:
    maker.quote("XYZ-110C", 200, "1.00", 200, "1.10")
    purge = await maker.receive(sqf.UnderlyingPurge)
"""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import AsyncIterator, Callable
from decimal import Decimal
from typing import Any, ClassVar, Generic, Self, TypeVar, overload

from venuesim.conversation import Connection, Conversation
from venuesim.engine.instruments import BUY, SELL, Catalog
from venuesim.protocols.composer import Composer, Request
from venuesim.protocols.directories import learn_instrument
from venuesim.protocols.fix.message import FixMessage
from venuesim.protocols.itch import messages as itch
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


class Client(Generic[M]):
    DIALECT: ClassVar[str]
    # Seconds of our silence before a heartbeat, and of the venue's before the link counts as dead.
    HEARTBEAT: ClassVar[float] = 1
    SILENCE: ClassVar[float] = 15

    def __init__(self, address: tuple[str, int], conversation: Conversation) -> None:
        self._address = address
        self._conversation = conversation
        # Messages that have been learned from, and that `receive` has yet to give.
        self._unread: deque[M] = deque()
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
        """Log in as the port `name`. Raises ConnectionError if the login is refused.

        OTTO needs `firm`. A `badge` makes OTTO and FIX option orders a market maker's.
        `sequence` is the first SoupBinTCP message wanted; 0 means only new ones.
        """
        if cls.DIALECT == "otto" and not firm:
            raise ValueError("every OTTO request names its firm, so connect needs firm=")
        conversation = Conversation(cls.DIALECT, name, password, firm, badge, Catalog())
        if isinstance(conversation.session, SoupClientSession):
            conversation.session.sequence = sequence
        else:
            # A ClOrdID lasts all day, and a new FIX session has no replay to show the used ones.
            conversation.composer.last_number = time.time_ns() // 1000
        client = cls((host, port), conversation)
        await client.reconnect()
        return client

    async def reconnect(self) -> None:
        """Log in again, and be sent whatever was missed."""
        await self.close()
        conversation, loop = self._conversation, asyncio.get_running_loop()
        try:
            async with asyncio.timeout(_TIMEOUT):
                await loop.create_connection(conversation.new_connection, *self._address)
                await self._until(lambda: conversation.session.logged_in)
            self._heartbeats = asyncio.create_task(self._keep_alive())
            await self._catch_up()
        except BaseException:
            self._abort()
            raise

    async def close(self) -> None:
        """Drop the connection without logging out. The port is then free for the next login."""
        await self._leave(Connection.finish)

    async def logout(self) -> None:
        """Log out, and wait for the venue to close the connection."""
        await self._leave(lambda _: self._conversation.logout())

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
        """The next message, or the next of this kind, discarding others on the way.

        Raises TimeoutError, or ConnectionError once the connection has ended and all is read.
        """
        # A caller that works through a long backlog must not starve the heartbeats.
        await asyncio.sleep(0)
        try:
            async with asyncio.timeout(timeout):
                while True:
                    await self._until(lambda: bool(self._unread))
                    if isinstance(message := self._unread.popleft(), kind):
                        return message
        except TimeoutError:
            awaited = "message" if kind is object else kind.__name__
            raise TimeoutError(f"no {awaited} arrived in {timeout}s") from None

    async def __aiter__(self) -> AsyncIterator[M]:
        with contextlib.suppress(ConnectionError):
            while True:
                yield await self.receive(timeout=None)

    def describe(self, message: M) -> str:
        """A message as a transcript shows it."""
        name, fields = self._conversation.lexicon.show(message)
        return " ".join([name, *(f"{field}={value}" for field, value in fields.items() if value)])

    async def _catch_up(self) -> None:
        """Wait for what must be known before the first request. A feed takes none."""

    def _notice(self, message: M) -> None:
        """See a message that is no directory entry."""

    def _learn(self) -> None:
        inbox, catalog = self._conversation.inbox, self._conversation.composer.catalog
        while inbox:
            self._unread.append(message := inbox.popleft())
            if not learn_instrument(message, catalog):
                self._notice(message)

    async def _until(self, condition: Callable[[], bool]) -> None:
        conversation = self._conversation
        while True:
            self._learn()
            if condition():
                return
            if not conversation.connected:
                raise ConnectionError(conversation.session.ended or "the connection closed")
            conversation.stirred.clear()
            await conversation.stirred.wait()

    async def _keep_alive(self) -> None:
        conversation = self._conversation
        while (link := conversation.connection) is not None and not link.lost:
            now = time.monotonic()
            if now - link.last_heard >= self.SILENCE:
                conversation.session.ended = f"the venue was silent for {self.SILENCE}s"
                link.abort()
            elif now - link.last_sent >= self.HEARTBEAT:
                conversation.heartbeat()
            await asyncio.sleep(self.HEARTBEAT / 10)

    async def _leave(self, farewell: Callable[[Connection], None]) -> None:
        link = self._conversation.connection
        try:
            if link is not None and not link.lost:
                farewell(link)
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(self._until(lambda: link.lost), _TIMEOUT)
        finally:
            self._abort()

    def _abort(self) -> None:
        if self._heartbeats is not None:
            self._heartbeats.cancel()
        if (link := self._conversation.connection) is not None and not link.lost:
            link.abort()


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

    @property
    def _composer(self) -> Composer:
        """Up to date with every instrument and id that has arrived, read or not."""
        self._learn()
        return self._conversation.composer

    async def _catch_up(self) -> None:
        # The replay holds the directory, and the ids that earlier clients have used up.
        session = self._conversation.session
        if isinstance(session, SoupClientSession):
            session.ask_if_caught_up()
            self._conversation.flush()
            await self._until(lambda: session.caught_up)

    def _notice(self, message: M) -> None:
        self._conversation.composer.notice(*self._conversation.lexicon.show(message))

    def _request(self, request: Request) -> None:
        self.send(self._conversation.build(request))

    def _order(
        self,
        side: int,
        quantity: int,
        instrument: str,
        price: Dollars | None,
        options: dict[str, object],
    ) -> str:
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

    def kill(self) -> None:
        """Cancel and block all the firm's option orders, until staff allow re-entry."""
        self._request(self._composer.kill())


class Ouch50Client(OrderClient[Message]):
    DIALECT = "ouch50"


class Ouch42Client(OrderClient[Message]):
    DIALECT = "ouch42"


class _FixClient(OrderClient[FixMessage]):
    # The Logon promises a message every 30 s, and the venue answers in kind.
    HEARTBEAT = 25
    SILENCE = 75


class FixOptionsClient(_FixClient):
    """FIX has no directory, so name a series with its expiry: `XYZ-270115-110C`."""

    DIALECT = "fix-options"

    def kill(self) -> None:
        """Cancel and block all the firm's option orders, until staff allow re-entry."""
        self._request(self._composer.kill())


class FixEquitiesClient(_FixClient):
    DIALECT = "fix-equities"


class ItchClient(Client[Message]):
    DIALECT = "itch"


class TopClient(Client[Message]):
    DIALECT = "top"


def _text(price: Dollars | None) -> str | None:
    return None if price is None else str(price)


def _options(options: dict[str, object]) -> dict[str, str]:
    given = {name: v for name, v in options.items() if v is not False and v is not None}
    return {name: "" if value is True else str(value) for name, value in given.items()}
