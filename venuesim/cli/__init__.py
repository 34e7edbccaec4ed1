"""The `venuesim` command. Exit codes: 0 done, 1 an expectation failed, 2 bad input."""

from __future__ import annotations

import importlib
import signal
import threading
from pathlib import Path
from typing import Any

import click

from venuesim.engine.units import InputError, Interrupted
from venuesim.serving.build import describe_build

FILE = click.Path(dir_okay=False, path_type=Path)

_COMMANDS = (
    "drill",
    "serve",
    "replay",
    "what-if",
    "ctl",
    "migrate",
    "init",
    "describe",
    "decode",
    "cut",
    "bench",
)


class BadInput(click.ClickException):
    exit_code = 2


def interrupt(number: int, frame: object) -> None:
    raise Interrupted


class Commands(click.Group):
    """Each command is a module of this package, imported only when it is used."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        name = cmd_name.replace("-", "_")
        command: click.Command = getattr(importlib.import_module(f"{__name__}.{name}"), name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGINT, interrupt)
            ctx.call_on_close(lambda: signal.signal(signal.SIGINT, before))
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise BadInput(str(error)) from None


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(describe_build(), message="%(version)s")
def main() -> None:
    """A Nasdaq-style exchange simulator."""
