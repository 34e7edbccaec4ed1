"""The venue's settings as a journal holds them."""

from __future__ import annotations

from typing import Any

from venuesim.config.schema import Config
from venuesim.config.typed import to_plain, with_defaults
from venuesim.protocols.registry import LISTENERS

# Stands in for every password in a journal's venue.
PLACEHOLDER = "demo"


def public_settings(config: Config, defaults: bool = False) -> dict[str, Any]:
    """The settings that decide how the venue answers: no secrets, and no addresses."""
    raw: dict[str, Any] = with_defaults(config) if defaults else to_plain(config)
    for key in ("listen", "mold", "control"):
        raw.pop(key, None)
    raw.setdefault("clock", {}).pop("mode", None)
    for firm in raw.get("firm", []):
        firm.pop("token", None)
        for port in firm.get("port", []):
            port.pop("password", None)
            if LISTENERS[port["protocol"]].PASSWORD_SIZE:
                port["password"] = PLACEHOLDER
    return raw


def first_difference(then: Config, now: Config) -> str:
    """Where two venues part, and how; empty if `now` at most has more ports."""
    settings, old_ports = public_settings(now, defaults=True), then.ports()
    for firm in settings["firm"]:
        firm["port"] = [port for port in firm["port"] if port["name"] in old_ports]
    recorded = public_settings(then, defaults=True)
    for each in (recorded, settings):
        # A history is known by its checksum, wherever it now lies.
        (each.get("history") or {}).pop("file", None)
    return _difference(recorded, settings).removeprefix(".")


def _difference(then: Any, now: Any) -> str:
    if then == now:
        return ""
    if isinstance(then, dict) and isinstance(now, dict):
        parts = [(f".{key}", then.get(key), now.get(key)) for key in {**then, **now}]
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        parts = [(f"[{index}]", *pair) for index, pair in enumerate(zip(then, now, strict=True), 1)]
    else:
        plain = not isinstance(then, dict | list)
        return " differs" + (f"; it was {'not set' if then is None else then}" if plain else "")
    return next(name + _difference(a, b) for name, a, b in parts if a != b)
