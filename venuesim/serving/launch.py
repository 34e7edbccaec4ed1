"""A venue in a process of its own, on free ports: for tests and benchmarks."""

from __future__ import annotations

import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, ClassVar

from venuesim.remote import Remote
from venuesim.serving.forked import CAN_FORK, Forked
from venuesim.serving.reserve import reserving

# -P keeps the caller's own packages, in its working folder, from shadowing ours.
VENUESIM = [sys.executable, "-P", "-m", "venuesim"]

_START_TIMEOUT = 300
_STOP_TIMEOUT = 10


class RunningVenue(Remote):
    """Its `command` and `get` act as exchange staff."""

    # Whether to fork it from a process that has done its imports, where that is possible.
    FORKS: ClassVar[bool] = False

    def __init__(
        self, folder: Path, *arguments: object, token: str = "staff", **popen: Any
    ) -> None:
        """`arguments` are those of `venuesim serve`. Its log and ready file go in `folder`."""
        self.ready_file = folder / "ready.json"
        self._log = folder / "venue.log"
        self._arguments = [str(each) for each in arguments]
        self._popen = popen
        self._start([], self.FORKS and CAN_FORK and not popen)
        super().__init__(self.host, self.ports["control"], token)

    def address(self, key: str) -> tuple[str, int]:
        """The host and port of `sqf`, `ouch50`, or any other key of `[listen]`."""
        if key not in self.ports:
            raise KeyError(f"{key} is not one of {', '.join(self.ports)}")
        return self.host, self.ports[key]

    def acting_with(self, token: str) -> Remote:
        """The control API as the holder of another token sees it."""
        return Remote(self.host, self.ports["control"], token)

    def log(self) -> str:
        return self._log.read_text()

    def findings(self) -> list[dict[str, Any]]:
        """The `finding` events so far, oldest first."""
        events: list[dict[str, Any]] = self.get("events?type=finding")
        return events

    def restart(self) -> None:
        """Kill it without a word to its clients, and start it again on the same addresses."""
        self.kill()
        addresses = [f"--set=listen.{key}={number}" for key, number in self.ports.items()]
        with reserving(self.host, self.ports):
            # Forks share a hash seed, which would hide a hook that depends on the order of a set.
            self._start(addresses, fork=False)

    def stop(self) -> int:
        """End its sessions cleanly, and give its exit code."""
        self.process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(_STOP_TIMEOUT)
        return self.kill()

    def kill(self) -> int:
        with self.process:
            self.process.kill()
        return self.process.wait()

    def _start(self, addresses: list[str], fork: bool) -> None:
        self.ready_file.unlink(missing_ok=True)
        command = ["serve", "--ephemeral", "--ready-file", str(self.ready_file)]
        # We hold the other end of its input, so it goes however we do.
        command += ["--until-input-ends", *self._arguments, *addresses]
        self.process = self._launch(command, fork)
        try:
            self.ports: dict[str, int] = self._wait_for_ports()
        except BaseException:
            self.stop()
            raise

    def _launch(self, arguments: list[str], fork: bool) -> subprocess.Popen[bytes] | Forked:
        with self._log.open("a") as log:
            if fork:
                # Whatever stopped the fork server will then show in the log.
                with contextlib.suppress(OSError):
                    return Forked(arguments, self._log)
            return subprocess.Popen(
                [*VENUESIM, *arguments],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                **self._popen,
            )

    def _wait_for_ports(self) -> dict[str, int]:
        deadline = time.monotonic() + _START_TIMEOUT
        while not self.ready_file.exists():
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"the venue did not start:\n{self.log()}")
            time.sleep(0.005)
        ready = json.loads(self.ready_file.read_text())
        self.host: str = ready.pop("host")
        return dict(ready)
