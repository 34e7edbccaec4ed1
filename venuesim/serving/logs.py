"""The server's log: every notice, readable on a terminal or as JSON lines."""

from __future__ import annotations

import logging
import sys
import time
from typing import Any, TextIO

import structlog
from aiohttp.http import HttpProcessingError

from venuesim.core.control import STAFF
from venuesim.engine.notices import Alert, Finding, Notice, Rejected
from venuesim.views.events import event_view, is_visible

# A client can cause these as fast as it can send. Beyond this many a second they are only counted.
_MAX_COMPLAINTS = 100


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
        self._complaints = 0

    def notice(self, notice: Notice) -> None:
        if not is_visible(notice, STAFF) or (isinstance(notice, Rejected) and not self._has_room()):
            return
        view = {key: value for key, value in event_view(notice).items() if value is not None}
        write = (
            self.out.warning if isinstance(notice, Alert | Finding | Rejected) else self.out.info
        )
        write(view.pop("type"), **view)

    def complain(self, peer: str, problem: str) -> None:
        if self._has_room():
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

    def _has_room(self) -> bool:
        second = int(time.monotonic())
        if second != self._second:
            if self._complaints > _MAX_COMPLAINTS:
                self.out.warning("not_logged", rejections=self._complaints - _MAX_COMPLAINTS)
            self._second, self._complaints = second, 0
        self._complaints += 1
        return self._complaints <= _MAX_COMPLAINTS
