"""Standard output and error that can never hold the venue up, whoever is or is not reading them."""

from __future__ import annotations

import contextlib
import io
import os
import stat
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator

_MOST_WAITING = 1 << 20
# Seconds that what is still waiting may hold up the exit.
_FAREWELL = 1


class Droppable(io.TextIOBase):
    """A thread writes each line. Beyond a megabyte of them, more are dropped and counted."""

    def __init__(self, descriptor: int, say_dropped: Callable[[int], str]) -> None:
        self._descriptor = descriptor
        self._say_dropped = say_dropped
        self._partial = ""
        self._lines: deque[bytes] = deque()
        self._waiting = self._dropped = 0
        self._changed = threading.Condition()
        threading.Thread(target=self._write_lines, daemon=True).start()

    def write(self, text: str) -> int:
        whole, newline, self._partial = (self._partial + text).rpartition("\n")
        if newline:
            with self._changed:
                if self._waiting >= _MOST_WAITING:
                    self._dropped += whole.count("\n") + 1
                else:
                    self._add(whole)
        return len(text)

    def isatty(self) -> bool:
        return os.isatty(self._descriptor)

    def finish(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._waiting, _FAREWELL)

    def _add(self, line: str) -> None:
        self._lines.append(line.encode(errors="backslashreplace") + b"\n")
        self._waiting += len(self._lines[-1])
        self._changed.notify_all()

    def _write_lines(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._lines)
                data = rest = b"".join(self._lines)
                self._lines.clear()
            # A pipe whose reader has gone takes nothing more, which is no reason to stop trading.
            with contextlib.suppress(OSError):
                while rest:
                    rest = rest[os.write(self._descriptor, rest) :]
            with self._changed:
                self._waiting -= len(data)
                if self._dropped:
                    self._add(self._say_dropped(self._dropped))
                    self._dropped = 0
                self._changed.notify_all()


@contextlib.contextmanager
def droppable_output(say_dropped: Callable[[int], str]) -> Iterator[None]:
    """A file never blocks, and is left as it is."""
    with contextlib.ExitStack() as stack:
        for stream, redirect in (
            (sys.stdout, contextlib.redirect_stdout),
            (sys.stderr, contextlib.redirect_stderr),
        ):
            with contextlib.suppress(OSError, ValueError, AttributeError):
                if not stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
                    droppable = Droppable(stream.fileno(), say_dropped)
                    stack.callback(droppable.finish)
                    stack.enter_context(redirect(droppable))
        yield
