"""A `venuesim` process that is forked from one that has done its imports: `cli.fork_server`."""

from __future__ import annotations

import atexit
import contextlib
import json
import os
import select
import signal
import socket
import subprocess
import sys
from pathlib import Path

# Elsewhere there is no fork, or the system's libraries do not survive one.
CAN_FORK = sys.platform == "linux"


class ForkServer:
    def __init__(self) -> None:
        self.context = _context()
        self.requests, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "venuesim.cli.fork_server"],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )

    def close(self) -> None:
        """The venues that it has forked go on."""
        self.requests.close()
        self.process.kill()
        self.process.wait()


def _context() -> object:
    """What Python reads only as it starts, so that a fork could not be given it afresh."""
    settings = {name: value for name, value in os.environ.items() if name.startswith("PYTHON")}
    return os.getpid(), os.getcwd(), settings


_servers: list[ForkServer] = []


@atexit.register
def _close_server() -> None:
    while _servers:
        _servers.pop().close()


def _server() -> ForkServer:
    if not _servers or _servers[0].context != _context() or _servers[0].process.poll() is not None:
        _close_server()
        _servers.append(ForkServer())
    return _servers[0]


class Forked:
    """It is used as a `subprocess.Popen` is. Raises OSError if the fork server cannot start."""

    def __init__(self, arguments: list[str], log: Path) -> None:
        self.args = arguments
        self.returncode: int | None = None
        # The far end is its standard input, and is where its process id and exit code come from.
        self._socket, theirs = socket.socketpair()
        request = {"arguments": arguments, "log": str(log), "environment": dict(os.environ)}
        try:
            with theirs:
                socket.send_fds(_server().requests, [b"?"], [theirs.fileno()])
            self._socket.sendall(json.dumps(request).encode() + b"\n")
            self.pid = self._read_number()
        except BaseException:
            self._socket.close()
            raise

    def __enter__(self) -> Forked:
        return self

    def __exit__(self, *failure: object) -> None:
        self.wait()

    def poll(self) -> int | None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.wait(0)
        return self.returncode

    def wait(self, timeout: float | None = None) -> int:
        if self.returncode is None:
            waiting = select.poll()
            waiting.register(self._socket, select.POLLIN)
            if not waiting.poll(None if timeout is None else 1000 * timeout):
                raise subprocess.TimeoutExpired(self.args, timeout or 0)
            with self._socket:
                try:
                    self.returncode = self._read_number()
                except OSError:
                    # Whatever watched it was killed too.
                    self.returncode = -signal.SIGKILL
        return self.returncode

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            os.kill(self.pid, number)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def _read_number(self) -> int:
        line = b""
        while not line.endswith(b"\n"):
            if not (byte := self._socket.recv(1)):
                raise ConnectionError("the fork server has gone")
            line += byte
        return int(line)
