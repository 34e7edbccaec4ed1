"""The user's client for the length of one drill: a process of ours, or one that a person starts."""

from __future__ import annotations

import asyncio
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from venuesim.drill import supervisor
from venuesim.serving.host import Host

_WILDCARDS = {"0.0.0.0": "127.0.0.1", "": "127.0.0.1", "::": "::1"}
_LAST_LINES = 5


class Client:
    def __init__(
        self, command: list[str], port: str, folder: Path, say: Callable[[str], None]
    ) -> None:
        """With no `command`, a person is told through `say` where to point theirs."""
        self.command = command
        self.output = folder / "client.log"
        own = None if command else os.environ.get("VENUESIM_POSITIONS")
        self.positions = Path(own) if own else folder / "positions.json"
        self._port = port
        self._folder = folder
        self._say = say
        self._process: subprocess.Popen[bytes] | None = None

    def start(self, host: Host, ready_file: Path) -> None:
        details = self._details(host, ready_file)
        if not self.command:
            self._say(
                "Waiting for your client to log in as {username} at {host}:{port}. Start it afresh "
                "now. It may keep its positions in {positions}.".format_map(details)
            )
            return
        Path(details["scratch"]).mkdir(exist_ok=True)
        words = self.command
        for name, value in details.items():
            # A password on a command line would show in the list of processes.
            if name != "password":
                words = [word.replace(f"{{{name}}}", value) for word in words]
        self._close_input()
        with self.output.open("ab") as output:
            self._process = subprocess.Popen(
                [sys.executable, "-I", "-S", supervisor.__file__, *words],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                env=os.environ | {f"VENUESIM_{name.upper()}": v for name, v in details.items()},
                start_new_session=True,
            )

    def exit_code(self) -> int | None:
        """None while it runs, as far as we can know."""
        return self._process.poll() if self._process else None

    def last_lines(self) -> list[str]:
        with self.output.open("rb") as file:
            file.seek(max(file.seek(0, os.SEEK_END) - 2000, 0))
            return file.read().decode(errors="replace").splitlines()[-_LAST_LINES:]

    async def stop(self) -> None:
        self._close_input()
        while self._process is not None and self._process.poll() is None:
            await asyncio.sleep(0.01)

    def _close_input(self) -> None:
        if self._process is not None and self._process.stdin is not None:
            self._process.stdin.close()

    def _details(self, host: Host, ready_file: Path) -> dict[str, str]:
        config = host.acceptor.venue.config
        firm, port = config.ports()[self._port]
        return {
            "host": _WILDCARDS.get(config.listen.host, config.listen.host),
            "port": str(host.addresses[port.protocol]),
            "username": port.name,
            "password": port.password or "",
            "firm": firm.id,
            "badge": port.badges[0] if port.badges else "",
            "ready_file": str(ready_file),
            "positions": str(self.positions),
            "scratch": str(self._folder / "scratch"),
        }
