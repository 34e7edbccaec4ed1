"""What every public client does: log in, keep the link alive, and hand messages on."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import AsyncIterator, Callable
from decimal import Decimal
from typing import Any, ClassVar, Generic, Self, TypeVar, overload

from venuesim.clients.port_client import ClientConnection, PortClient
from venuesim.engine.instruments import BUY, SELL, Catalog
from venuesim.protocols.client.verbs import Request, Verbs
from venuesim.protocols.declaration import Protocol

M = TypeVar("M")
T = TypeVar("T")
Dollars = str | int | Decimal

_TIMEOUT = 10


class Client(Generic[M]):
    PROTOCOL: ClassVar[Protocol]
    NAMES_ITS_FIRM: ClassVar[bool] = False
    # Seconds of our silence before a heartbeat, and of the venue's before the link counts as dead.
    HEARTBEAT: ClassVar[float] = 1
    SILENCE: ClassVar[float] = 15

    def __init__(self, address: tuple[str, int], client: PortClient) -> None:
        self._address = address
        self._client = client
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
        if cls.NAMES_ITS_FIRM and not firm:
            title = cls.PROTOCOL.title
            raise ValueError(f"every {title} request names its firm, so connect needs firm=")
        end = PortClient(cls.PROTOCOL, name, password, firm, badge, Catalog())
        if end.session.REPLAYS:
            end.session.start_from(sequence)
        else:
            # An order's id lasts all day, and there is no replay to show the used ones.
            end.verbs.last_number = time.time_ns() // 1000
        client = cls((host, port), end)
        await client.reconnect()
        return client

    async def reconnect(self) -> None:
        """Log in again, and be sent whatever was missed."""
        await self.close()
        client, loop = self._client, asyncio.get_running_loop()
        try:
            async with asyncio.timeout(_TIMEOUT):
                await loop.create_connection(client.new_connection, *self._address)
                await self._until(lambda: client.session.logged_in)
            self._heartbeats = asyncio.create_task(self._keep_alive())
            await self._catch_up()
        except BaseException:
            self._abort()
            raise

    async def close(self) -> None:
        """Drop the connection without logging out. The port is then free for the next login."""
        await self._leave(ClientConnection.finish)

    async def logout(self) -> None:
        """Log out, and wait for the venue to close the connection."""
        await self._leave(lambda _: self._client.logout())

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.logout()

    def send(self, message: M) -> None:
        self._client.send(message)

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
        name, fields = self._client.text_form.show(message)
        return " ".join([name, *(f"{field}={value}" for field, value in fields.items() if value)])

    async def _catch_up(self) -> None:
        """Wait for what must be known before the first request. A feed takes none."""

    def _notice(self, message: M) -> None:
        """See a message that is no directory entry."""

    def _learn(self) -> None:
        inbox, catalog = self._client.inbox, self._client.verbs.catalog
        while inbox:
            self._unread.append(message := inbox.popleft())
            instrument = self._client.text_form.listing(message)
            if instrument is None:
                self._notice(message)
            elif instrument.id not in catalog.options:
                catalog.add(instrument)

    async def _until(self, condition: Callable[[], bool]) -> None:
        client = self._client
        while True:
            self._learn()
            if condition():
                return
            if not client.connected:
                raise ConnectionError(client.session.ended or "the connection closed")
            client.stirred.clear()
            await client.stirred.wait()

    async def _keep_alive(self) -> None:
        client = self._client
        while (link := client.connection) is not None and not link.lost:
            now = time.monotonic()
            if now - link.last_heard >= self.SILENCE:
                client.session.ended = f"the venue was silent for {self.SILENCE}s"
                link.abort()
            elif now - link.last_sent >= self.HEARTBEAT:
                client.heartbeat()
            await asyncio.sleep(self.HEARTBEAT / 10)

    async def _leave(self, farewell: Callable[[ClientConnection], None]) -> None:
        link = self._client.connection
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
        if (link := self._client.connection) is not None and not link.lost:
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
        new, request = self._verbs.replace(id, quantity, _text(price), as_options(options))
        self._request(request)
        return new

    def cancel(self, id: str, /, **options: object) -> None:
        self._request(self._verbs.cancel(id, as_options(options)))

    @property
    def _verbs(self) -> Verbs:
        """Up to date with every instrument and id that has arrived, read or not."""
        self._learn()
        return self._client.verbs

    async def _catch_up(self) -> None:
        # The replay holds the directory, and the ids that earlier clients have used up.
        session = self._client.session
        session.ask_if_caught_up()
        self._client.flush()
        await self._until(lambda: session.caught_up)

    def _notice(self, message: M) -> None:
        self._client.verbs.notice(*self._client.text_form.show(message))

    def _request(self, request: Request) -> None:
        self.send(self._client.build(request))

    def _order(
        self,
        side: int,
        quantity: int,
        instrument: str,
        price: Dollars | None,
        options: dict[str, object],
    ) -> str:
        id, request = self._verbs.order(
            side, quantity, instrument, _text(price), as_options(options)
        )
        self._request(request)
        return id


def _text(price: Dollars | None) -> str | None:
    return None if price is None else str(price)


def as_options(options: dict[str, object]) -> dict[str, str]:
    given = {name: v for name, v in options.items() if v is not False and v is not None}
    return {name: "" if value is True else str(value) for name, value in given.items()}
