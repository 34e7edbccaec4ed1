"""`venuesim ctl`."""

from __future__ import annotations

import http.client
import json
from pathlib import Path
from urllib.parse import urlsplit

import click
import msgspec

from venuesim.config.files import read_text
from venuesim.core.control import COMMANDS, command_from_words
from venuesim.engine.units import InputError
from venuesim.remote import CommandRefused, Remote

_VIEWS = ("events", "risk", "ports", "firms", "book")


def _command_list() -> str:
    lines = ["\b", "Commands, with their fields:"]
    for name, kind in COMMANDS.items():
        fields = [
            f.name.upper() if f.required else f"[{f.name}=]" for f in msgspec.structs.fields(kind)
        ]
        # A kill's `symbol` exists only to be refused.
        shown = fields[:-1] if name == "kill" else fields
        lines += [f"  {name} {' '.join(shown)}", f"      {kind.__doc__}"]
    return "\n".join(
        [
            *lines,
            "",
            "To look instead: events [after=N] [type=T], risk, ports, firms, book INSTRUMENT.",
        ]
    )


@click.command(epilog=_command_list())
@click.argument("words", nargs=-1, required=True, metavar="COMMAND [VALUE ...] [FIELD=VALUE ...]")
@click.option(
    "--url",
    envvar="VENUESIM_URL",
    default="http://127.0.0.1:8600",
    show_default=True,
    show_envvar=True,
)
@click.option(
    "--ready-file",
    type=click.Path(path_type=Path),
    help="Find the venue by its ready file instead.",
)
@click.option(
    "--token", envvar="VENUESIM_TOKEN", default="staff", show_default=True, show_envvar=True
)
def ctl(words: tuple[str, ...], url: str, ready_file: Path | None, token: str) -> None:
    """Give a running venue a control command, and print the events that it caused."""
    host, port = _address(url, ready_file)
    remote = Remote(host, port, token)
    try:
        if words[0].lower() in _VIEWS:
            click.echo(json.dumps(remote.get(_view_path(words[0].lower(), words[1:])), indent=2))
            return
        command = command_from_words(list(words))
        for event in remote.command(command.pop("type"), **command):
            click.echo(json.dumps(event))
    except CommandRefused as refusal:
        raise InputError(str(refusal)) from None
    except InputError:
        raise
    except (OSError, ValueError, KeyError, http.client.HTTPException) as error:
        raise InputError(f"no venue answers at {host}:{port}: {error}") from None


def _view_path(view: str, words: tuple[str, ...]) -> str:
    if view == "book":
        if not words:
            raise InputError("book needs an instrument, such as ABC or XYZ-110C")
        return f"books/{' '.join(words)}"
    for word in words:
        if view != "events" or not word.startswith(("after=", "limit=", "type=")):
            raise InputError(f"{view} does not take {word!r}")
    return f"{view}?{'&'.join(words)}"


def _address(url: str, ready_file: Path | None) -> tuple[str, int]:
    text = read_text(ready_file) if ready_file else ""
    try:
        if ready_file:
            addresses = json.loads(text)
            return addresses["host"], addresses["control"]
        parts = urlsplit(url if "//" in url else f"//{url}")
        return parts.hostname or "127.0.0.1", parts.port or 8600
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{ready_file or url} does not give a venue's address") from None
