"""The control API: commands in, and events and state out, as JSON over HTTP."""

from __future__ import annotations

import asyncio
import hmac
import ipaddress
import json
from collections.abc import AsyncIterator, Awaitable, Callable
from decimal import Decimal

import msgspec
from aiohttp import web

from venuesim.config.typed import convert
from venuesim.core.control import STAFF, Caller, is_forbidden, parse_command
from venuesim.core.venue import Venue
from venuesim.engine.commands import SetClock
from venuesim.engine.events import Event
from venuesim.engine.units import InputError
from venuesim.protocols.codec.text import look_up
from venuesim.serving.console import page_routes
from venuesim.serving.exposure import is_loopback
from venuesim.serving.host import Host
from venuesim.serving.http_connections import HttpConnections
from venuesim.serving.jump import jump
from venuesim.serving.logs import Log
from venuesim.views.console import Console, Focus
from venuesim.views.events import EVENT_FIELDS, event_views
from venuesim.views.state import Json, book_view, firms_view, history_view, ports_view, risk_view

MAX_BODY = 1 << 20
MAX_PAGE = 10_000

_POLL = 0.05
_KEEP_ALIVE_POLLS = 100
# Events are spelled out a few at a time, so that a reader never holds up the order path for long.
_BATCH = 200

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class Unauthorized(InputError):
    pass


class Api:
    connections: HttpConnections

    def __init__(self, host: Host, log: Log) -> None:
        self.host = host
        self._log = log
        config = self.venue.config
        self._callers = [(config.control.staff_token.encode(), STAFF)]
        self._callers += [
            (firm.token.encode(), Caller(firm.id)) for firm in config.firm if firm.token
        ]
        self._names = {
            name.lower() for name in ("localhost", config.listen.host, *config.control.hosts)
        }
        self._public = not is_loopback(config.listen.host)
        self._started = host.acceptor.clock.wall()
        self._new_console()
        host.acceptor.day_listeners.append(self._new_console)
        self.app = web.Application(middlewares=[self._guard], client_max_size=MAX_BODY)
        self.app.add_routes(
            [
                web.post("/api/commands", self._command),
                web.get("/api/events", self._events),
                web.get("/api/events/stream", self._stream),
                web.get("/api/books/{instrument:.+}", self._book),
                web.get("/api/risk", self._risk),
                web.get("/api/ports", self._ports),
                web.get("/api/history", self._history),
                web.get("/api/firms", self._firms),
                web.get("/api/console", self._snapshot),
                *page_routes(),
            ]
        )

    @property
    def venue(self) -> Venue:
        return self.host.acceptor.venue

    def _new_console(self) -> None:
        self._console = Console(self.venue, self._started)

    def caller(self, request: web.Request) -> Caller:
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        given = token.strip().encode(errors="replace") if scheme.lower() == "bearer" else b""
        # Every token is compared, so that the time taken says nothing.
        found = [caller for known, caller in self._callers if hmac.compare_digest(known, given)]
        if not found:
            raise Unauthorized("send a known token as Authorization: Bearer TOKEN")
        return found[0]

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        # A web page on another site can make a browser send requests here.
        origin = request.headers.get("Origin")
        if not self._is_our_name(request.host) or origin not in (None, f"http://{request.host}"):
            return _error(403, "foreign Host or Origin; list other names under control.hosts")
        if self.host.failure is not None:
            return _error(503, "the venue has stopped")
        try:
            if request.method == "POST":
                return await handler(request)
            with self.connections.busy(request):
                return await handler(request)
        except Unauthorized as error:
            return _error(401, str(error))
        except InputError as error:
            return _error(403 if is_forbidden(error) else 400, str(error))
        except web.HTTPClientError as error:
            return _error(error.status, error.text or error.reason)

    def _is_our_name(self, host: str) -> bool:
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        try:
            return ipaddress.ip_address(name).is_loopback or self._public
        except ValueError:
            return name.lower() in self._names

    async def _command(self, request: web.Request) -> web.Response:
        caller = self.caller(request)
        raw = await _read_json(request)
        # Much can happen while a body arrives.
        if self.host.failure is not None:
            return _error(503, "the venue has stopped")
        with self.connections.busy(request):
            try:
                events = await self._carry_out(raw, caller)
            except InputError:
                raise
            except Exception as error:
                self.host.fail(error)
            if self.host.failure is not None:
                return _error(503, f"the venue has stopped: {self.host.failure}")
            if events is None:
                return _error(503, "the venue was stopped before the clock got there")
            return _json([view async for batch in _spell(events, caller) for view in batch])

    async def _carry_out(self, raw: object, caller: Caller) -> list[tuple[int, Event]] | None:
        acceptor, command = self.host.acceptor, parse_command(raw)
        caller.check(command, self.venue.engine)
        if isinstance(command, SetClock):
            # A step such as +5s counts from the present, which a live clock shows after a tick.
            acceptor.tick()
            command = parse_command(raw, self.venue.engine.now)
        if not isinstance(command, SetClock) or command.time <= self.venue.engine.now:
            return acceptor.control(raw, caller)
        venue, before = self.venue, self.venue.log.last_id
        await jump(self.host, command.time, self._log)
        if self.host.stopping.is_set():
            return None
        # The day may have turned on the way, and a live clock may have run on.
        if self.venue is venue:
            acceptor.tick()
        if self.venue is venue and venue.engine.now <= command.time:
            acceptor.carry_out(command)
        return self.venue.log.for_reader(before)

    async def _events(self, request: web.Request) -> web.Response:
        caller = self.caller(request)
        limit = _number(request.query.get("limit"), "limit")
        limit = MAX_PAGE if limit is None else min(limit, MAX_PAGE)
        entries = self.venue.log.for_reader(_number(request.query.get("after"), "after") or 0)
        if kind := request.query.get("type"):
            look_up("event", kind, EVENT_FIELDS)
        page: list[Json] = []
        async for views in _spell(entries, caller):
            page += [view for view in views if not kind or view["type"] == kind]
            if len(page) >= limit:
                break
        return _json(page[:limit])

    async def _stream(self, request: web.Request) -> web.StreamResponse:
        """From `after` or `Last-Event-ID` on; with neither, from now on."""
        caller, log = self.caller(request), self.venue.log
        after = _number(request.headers.get("Last-Event-ID") or request.query.get("after"), "after")
        # An id from the future is from an earlier run, and must not silence this one.
        after = log.last_id if after is None else min(after, log.last_id)
        response = web.StreamResponse(
            headers={"Content-Type": "text/event-stream", "Cache-Control": "no-store"}
        )
        await response.prepare(request)
        idle = 0
        try:
            while self.host.failure is None:
                log = self.venue.log
                entries, after = log.for_reader(after), log.last_id
                async for views in _spell(entries, caller):
                    lines = [
                        b"id: %d\ndata: %b\n\n" % (v["id"], msgspec.json.encode(v)) for v in views
                    ]
                    await response.write(b"".join(lines))
                if self.host.stopping.is_set():
                    break
                if idle % _KEEP_ALIVE_POLLS == 0:
                    await response.write(b": alive\n\n")
                idle += 1
                await asyncio.sleep(_POLL)
        except ConnectionError:
            pass
        return response

    async def _book(self, request: web.Request) -> web.Response:
        self.caller(request)
        try:
            book = self.venue.engine.listings.book(request.match_info["instrument"])
        except InputError as error:
            return _error(404, str(error))
        return _json(book_view(self.venue, book))

    async def _risk(self, request: web.Request) -> web.Response:
        return _json(risk_view(self.venue, self.caller(request)))

    async def _ports(self, request: web.Request) -> web.Response:
        return _json(ports_view(self.venue, self.caller(request)))

    async def _history(self, request: web.Request) -> web.Response:
        self.caller(request)
        return _json(history_view(self.venue))

    async def _firms(self, request: web.Request) -> web.Response:
        return _json(firms_view(self.venue, self.caller(request)))

    async def _snapshot(self, request: web.Request) -> web.Response:
        caller = self.caller(request)
        return _json(self._console.snapshot(caller, convert(dict(request.query), Focus)))


async def _spell(entries: list[tuple[int, Event]], caller: Caller) -> AsyncIterator[list[Json]]:
    for start in range(0, len(entries), _BATCH):
        if start:
            await asyncio.sleep(0)
        yield list(event_views(entries[start : start + _BATCH], caller))


async def _read_json(request: web.Request) -> object:
    try:
        raw = json.loads(await request.read(), parse_float=Decimal)
        # Half a surrogate pair is valid JSON, but is not text that can be journalled.
        json.dumps(raw, default=str, ensure_ascii=False).encode()
    except (ValueError, RecursionError, web.RequestPayloadError, ConnectionError) as error:
        raise InputError(f"the body is not JSON: {error}") from None
    except ArithmeticError:
        raise InputError("the body has a number that is out of range") from None
    for name, value in raw.items() if isinstance(raw, dict) else ():
        items = value if isinstance(value, list) else [value]
        if any(isinstance(item, list | dict) for item in items):
            raise InputError(f"{name}: a command's fields are plain values or lists of them")
    return raw


def _json(value: object, status: int = 200) -> web.Response:
    headers = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
    body = msgspec.json.encode(value)
    return web.Response(body=body, status=status, content_type="application/json", headers=headers)


def _error(status: int, message: str) -> web.Response:
    response = _json({"error": message}, status)
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _number(text: str | None, name: str) -> int | None:
    if text is not None and not (text.isascii() and text.isdigit() and len(text) < 19):
        raise InputError(f"{name} must be a whole number")
    return None if text is None else int(text)
