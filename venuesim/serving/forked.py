"""A `venuesim` process that is forked from one that has done its imports: `cli.fork_server`."""

from __future__ import annotations

import atexit
import contextlib
import json
import os
import re
import select
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

# Elsewhere there is no fork, or the system's libraries do not survive one.
CAN_FORK = sys.platform == "linux"


class ForkServer:
    def __init__(self) -> None:
        self.context = _context()
        self.requests, theirs = _socket_pair()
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


def _socket_pair() -> tuple[socket.socket, socket.socket]:
    """Blocking, whatever default timeout the caller has set, since one end is a process's input."""
    ours, theirs = socket.socketpair()
    ours.setblocking(True)
    theirs.setblocking(True)
    return ours, theirs


def _context() -> object:
    """What a new process would inherit. Much of it is read only at the start, as TZ is."""
    environment = dict(os.environ)
    # It differs in every test, so each fork is given it instead.
    environment.pop("PYTEST_CURRENT_TEST", None)
    folder, own = os.stat("."), Path("/proc/self")
    umask = re.findall(rb"Umask:.*", (own / "status").read_bytes())
    limits = (own / "limits").read_bytes()
    return os.getpid(), folder.st_dev, folder.st_ino, environment, umask, limits


_servers: list[ForkServer] = []
_asking = threading.Lock()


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
        self._socket, theirs = _socket_pair()
        request = {"arguments": arguments, "log": str(log), "environment": dict(os.environ)}
        try:
            with theirs, _asking:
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
