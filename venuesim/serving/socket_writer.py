"""Writing to one TCP connection, at the client's pace."""

from __future__ import annotations

import asyncio
from collections import deque
from collections.abc import Callable, Iterator
from typing import Final

from venuesim.core.connection import MAX_UNSENT, Writer

# Backlogs and split writes that may wait at once.
MAX_QUEUED: Final = 100_000
_BETWEEN_PIECES: Final = 0.001
# How long a closing connection may take to read what it is still owed.
_LINGER: Final = 5


class SocketWriter(Writer):
    def __init__(self, transport: asyncio.Transport, give_up: Callable[[str], None]) -> None:
        self.transport = transport
        self.written = 0
        self.paused = False
        self.closing = False
        self._give_up = give_up
        self._loop = asyncio.get_running_loop()
        # What must wait behind a backlog: bytes, or chunks and whether to pause between them.
        self.queue: deque[bytes | tuple[Iterator[bytes], bool]] = deque()
        self._queued_bytes = 0
        self._resuming = False
        self._gone = False
        self._linger: asyncio.TimerHandle | None = None

    def send(self, data: bytes) -> None:
        if self.queue or self.paused:
            self._queued_bytes += len(data)
            self._enqueue(data)
        else:
            self._write(data)

    def send_gradually(self, chunks: Iterator[bytes], pausing: bool) -> None:
        self._enqueue((chunks, pausing))
        self.drain()

    def close(self) -> None:
        if not self.closing:
            self.closing = True
            if not self._gone:
                self._linger = self._loop.call_later(_LINGER, self.transport.abort)
            self.drain()

    def forget(self) -> None:
        """The connection is lost. asyncio's own transports fail if they are ended twice."""
        self._gone = True
        self.queue.clear()
        if self._linger is not None:
            self._linger.cancel()

    def abort(self) -> None:
        self.queue.clear()
        if not self._gone:
            self.transport.abort()

    def drain(self) -> None:
        """Send one chunk of a backlog at a time, letting everyone else run in between."""
        while self.queue and not (self.paused or self._resuming or self.transport.is_closing()):
            head = self.queue[0]
            if isinstance(head, bytes):
                self._queued_bytes -= len(head)
                self.queue.popleft()
                self._write(head)
            elif (chunk := next(head[0], None)) is None:
                self.queue.popleft()
            else:
                self._write(chunk)
                self._resuming = True
                self._loop.call_later(_BETWEEN_PIECES if head[1] else 0, self._resume)
        if self.closing and not self.queue:
            self.transport.close()

    def _resume(self) -> None:
        self._resuming = False
        self.drain()

    def _enqueue(self, item: bytes | tuple[Iterator[bytes], bool]) -> None:
        if self.transport.is_closing():
            return
        self.queue.append(item)
        if self._queued_bytes > MAX_UNSENT:
            self._give_up(f"not reading: over {MAX_UNSENT >> 20} MiB was waiting to be sent")
        elif not isinstance(item, bytes) and len(self.queue) > MAX_QUEUED:
            self._give_up(f"not reading: over {MAX_QUEUED:,} writes were waiting to be sent")

    def _write(self, data: bytes) -> None:
        if data and not self.transport.is_closing():
            self.written += len(data)
            self.transport.write(data)
