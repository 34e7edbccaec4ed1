"""A running venue's control API, from outside. It needs only the standard library."""

from __future__ import annotations

import http.client
import json
from typing import Any
from urllib.parse import quote

__all__ = ["CommandRefused"]


class CommandRefused(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Remote:
    def __init__(self, host: str, port: int, token: str) -> None:
        self._address = (host, port)
        self._token = token

    def command(self, type: str, /, **fields: object) -> list[dict[str, Any]]:
        """Run a control command, and give the events that it caused."""
        events: list[dict[str, Any]] = self._call("POST", "commands", {"type": type, **fields})
        return events

    def get(self, path: str) -> Any:
        """What `/api/PATH` holds, such as `risk` or `books/ABC`."""
        return self._call("GET", quote(path, safe="/?=&"), None)

    def _call(self, method: str, path: str, body: object) -> Any:
        # Moving the clock a long way with the flow on can take a while.
        connection = http.client.HTTPConnection(*self._address, timeout=600)
        try:
            data = None if body is None else json.dumps(body, default=str)
            bearer = f"Bearer {self._token}".encode()
            headers = {"Authorization": bearer, "Content-Type": b"application/json"}
            connection.request(method, f"/api/{path}", data, headers)
            response = connection.getresponse()
            answer = json.loads(response.read())
        finally:
            connection.close()
        if response.status != 200:
            raise CommandRefused(response.status, answer["error"])
        return answer
