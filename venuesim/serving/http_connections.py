"""The control port's cap and time limit, so that it cannot use up the order ports' files."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from aiohttp import web

MAX_CONNECTIONS = 500
# Seconds in which a connection must bring a whole request, from its start or its last answer.
IDLE_LIMIT = 30


class HttpConnections:
    def __init__(self, make: Callable[[], web.RequestHandler]) -> None:
        self._make = make
        # Oldest first, each with the time since when it has been idle.
        self._idle: dict[web.RequestHandler, float] = {}
        self._busy = 0

    def accept(self) -> asyncio.Protocol:
        """The oldest idle one makes room, so that silent connections cannot lock a caller out."""
        if len(self._idle) + self._busy >= MAX_CONNECTIONS:
            if not self._idle:
                return _TurnedAway()
            self._close(next(iter(self._idle)))
        handler = self._make()
        self._idle[handler] = time.monotonic()
        return handler

    @contextmanager
    def busy(self, request: web.Request) -> Iterator[None]:
        """While a known caller's request, read whole, is being answered."""
        self._idle.pop(request.protocol, None)
        self._busy += 1
        try:
            yield
        finally:
            self._busy -= 1
            self._idle[request.protocol] = time.monotonic()

    def sweep(self) -> None:
        now = time.monotonic()
        for handler, since in list(self._idle.items()):
            if now - since >= IDLE_LIMIT:
                self._close(handler)

    def _close(self, handler: web.RequestHandler) -> None:
        del self._idle[handler]
        if handler.transport is not None:
            handler.transport.abort()
        else:
            # It has gone already, or was accepted so lately that it has yet to be given one.
            asyncio.get_running_loop().call_later(0.01, handler.force_close)


class _TurnedAway(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport.close()
