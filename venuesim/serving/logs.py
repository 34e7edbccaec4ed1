"""The server's log: every notice, readable on a terminal or as JSON lines."""

from __future__ import annotations

import json
import logging
import sys
import time
from collections import Counter
from typing import Any, TextIO

import structlog
from aiohttp.http import HttpProcessingError

from venuesim.core.control import STAFF
from venuesim.engine.notices import Alert, Connected, Disconnected, Finding, Notice, Rejected
from venuesim.views.events import event_view, is_visible

# A client can cause these as fast as it can send. Beyond this many of a kind they are counted.
_MOST_A_SECOND = 100


class Log:
    def __init__(self, json_lines: bool, file: TextIO | None = None) -> None:
        """It goes to standard error unless `file` is given."""
        file = file or sys.stderr
        renderer: Any = (
            structlog.processors.JSONRenderer()
            if json_lines
            else structlog.dev.ConsoleRenderer(
                colors=file.isatty(), sort_keys=False, pad_event_to=16, repr_native_str=True
            )
        )
        processors: list[Any] = [
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper("iso"),
            renderer,
        ]
        self.out = structlog.wrap_logger(structlog.PrintLogger(file), processors=processors)
        self._second = 0
        self._lines: Counter[str] = Counter()

    def notice(self, notice: Notice) -> None:
        kind = _floodable(notice)
        if not is_visible(notice, STAFF) or (kind and not self._has_room(kind)):
            return
        view = {key: value for key, value in event_view(notice).items() if value is not None}
        write = (
            self.out.warning if isinstance(notice, Alert | Finding | Rejected) else self.out.info
        )
        write(view.pop("type"), **view)

    def complain(self, peer: str, problem: str) -> None:
        if self._has_room("connections"):
            self.out.warning("connection", peer=peer, problem=problem)

    def for_http(self) -> logging.Logger:
        """Left to itself, aiohttp would log a garbled request's headers, its token among them."""
        logger = logging.Logger("venuesim.http", logging.WARNING)
        logger.addFilter(self._divert_garbled)
        return logger

    def _divert_garbled(self, record: logging.LogRecord) -> bool:
        garbled = record.exc_info and isinstance(record.exc_info[1], HttpProcessingError)
        if garbled:
            self.complain("the control API", "a request that is not valid HTTP")
        return not garbled

    def count_unlogged(self) -> None:
        """Once the second is over, say how much of it was left out."""
        second = int(time.monotonic())
        if second != self._second:
            for kind, count in self._lines.items():
                if count > _MOST_A_SECOND:
                    self.out.warning("not_logged", **{kind: count - _MOST_A_SECOND})
            self._second, self._lines = second, Counter()

    def _has_room(self, kind: str) -> bool:
        self.count_unlogged()
        self._lines[kind] += 1
        return self._lines[kind] <= _MOST_A_SECOND


def say_dropped(json_lines: bool, count: int) -> str:
    if json_lines:
        return json.dumps({"event": "not_logged", "level": "warning", "lines": count})
    return f"not_logged lines={count}"


def _floodable(notice: Notice) -> str | None:
    """Each kind has its own allowance, so that a flood of one hides none of the others."""
    if isinstance(notice, Alert) and notice.staff_only:
        return "alerts"
    if isinstance(notice, Connected | Disconnected):
        return "logins"
    return "rejections" if isinstance(notice, Rejected) else None
