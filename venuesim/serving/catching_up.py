"""Showing how far a history has been read, on the way to the venue's start."""

from __future__ import annotations

import sys
import time

from venuesim.engine.units import format_time
from venuesim.serving.logs import Log

_WIDTH = 40


class CatchingUp:
    """A bar on a terminal, and elsewhere a line in the log each second."""

    def __init__(self, start: int, log: Log) -> None:
        self._start = start
        self._log = log
        self._first: int | None = None
        self._on_terminal = sys.__stderr__ is not None and sys.__stderr__.isatty()
        self._interval = 0.1 if self._on_terminal else 1
        self._due = time.monotonic() + self._interval
        self._drawn = False

    def reach(self, now: int) -> None:
        self._first = now if self._first is None else self._first
        if now >= self._start:
            self._draw("\x1b[K" if self._drawn else "")
        elif time.monotonic() >= self._due:
            self._due = time.monotonic() + self._interval
            part, clock = (now - self._first) / (self._start - self._first), format_time(now)[:8]
            if self._on_terminal:
                self._draw(f"Building the book [{'#' * int(part * _WIDTH):<{_WIDTH}}] {clock}")
            else:
                self._log.out.info("building_the_book", time=clock, percent=int(100 * part))

    def _draw(self, line: str) -> None:
        if line and sys.__stderr__ is not None:
            self._drawn = True
            print(f"\r{line}", end="", file=sys.__stderr__, flush=True)
