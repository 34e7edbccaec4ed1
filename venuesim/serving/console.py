"""The console's files. They hold no data, so they need no token."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from aiohttp import web

_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    # The tab's icon is written into the page.
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # The browser itself then refuses to parse any string as markup.
    "require-trusted-types-for 'script'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


def page_routes() -> list[web.RouteDef]:
    """One route for each file, read now, so that no request ever names a path on disk."""
    return [
        web.get(
            "/" if path.name == "index.html" else f"/console/{path.name}",
            partial(_send, path.read_bytes(), _TYPES[path.suffix]),
        )
        for path in sorted(_STATIC.iterdir())
        if path.suffix in _TYPES
    ]


async def _send(body: bytes, content_type: str, request: web.Request) -> web.Response:
    return web.Response(body=body, content_type=content_type, charset="utf-8", headers=_HEADERS)
