"""An acceptor on TCP ports."""

from __future__ import annotations

import asyncio
import os
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeVarTuple

from venuesim.config.schema import DEFAULT_PORTS, Config
from venuesim.core.acceptor import Acceptor
from venuesim.engine.units import InputError
from venuesim.protocols.registry import LISTENERS
from venuesim.serving.reserve import family
from venuesim.serving.sockets import SocketConnection

# Seconds for clients to read the end of their sessions.
_FAREWELL = 1

Arguments = TypeVarTuple("Arguments")


def port_number(config: Config, key: str) -> int:
    number = config.listen.number(key)
    return DEFAULT_PORTS[key] if number is None else number


@contextmanager
def binding(key: str, host: str, number: int) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # The error's own text repeats the address. A failed look-up has a negative number.
        code = error.errno or 0
        cause = os.strerror(code) if code > 0 else error.strerror or str(error)
        raise InputError(f"cannot listen for {key} on {host}:{number}: {cause}") from None


class Host:
    def __init__(self, acceptor: Acceptor) -> None:
        self.acceptor = acceptor
        self.connections: set[SocketConnection] = set()
        self.addresses: dict[str, int] = {}
        # Set to stop the server. `failure` then says why, unless it was asked to.
        self.stopping = asyncio.Event()
        self.failure: Exception | None = None
        self._sockets: dict[str, socket.socket] = {}
        self._servers: list[asyncio.Server] = []

    def claim(self, key: str, host: str, number: int) -> socket.socket:
        """Listen on one port. Nothing is accepted before `open`."""
        with binding(key, host, number):
            self._sockets[key] = socket.create_server(
                (host, number), family=family(host), backlog=1024
            )
        self.addresses[key] = self._sockets[key].getsockname()[1]
        return self._sockets[key]

    def claim_protocols(self, host: str, number_of: Callable[[str], int]) -> None:
        """Each protocol that has a port, or that the venue file gives a number."""
        venue = self.acceptor.venue
        for key in LISTENERS:
            if key in venue.ports.protocols.values() or venue.config.listen.number(key) is not None:
                self.claim(key, host, number_of(key))

    async def open(self) -> None:
        loop = asyncio.get_running_loop()
        for key in LISTENERS:
            if key in self._sockets:
                factory = partial(SocketConnection, self, key)
                self._servers.append(
                    await loop.create_server(factory, sock=self._sockets.pop(key), backlog=1024)
                )

    def run(self, action: Callable[[*Arguments], object], *arguments: *Arguments) -> None:
        """Give the acceptor an input, unless an earlier one failed."""
        if self.failure is None:
            try:
                action(*arguments)
            except Exception as error:
                self.fail(error)

    def fail(self, error: Exception) -> None:
        """Stop without another byte: the venue may hold something that it could not record."""
        self.failure = error
        self.stopping.set()
        self._abort_connections()

    async def close(self) -> None:
        """End every session, and give clients a moment to read that."""
        for server in self._servers:
            server.close()
        for unused in self._sockets.values():
            unused.close()
        self.run(self.acceptor.shut_down)
        deadline = time.monotonic() + _FAREWELL
        while self.connections and time.monotonic() < deadline:
            await asyncio.sleep(0.005)
        self._abort_connections()
        await asyncio.sleep(0)

    def _abort_connections(self) -> None:
        for connection in list(self.connections):
            connection.writer.abort()
