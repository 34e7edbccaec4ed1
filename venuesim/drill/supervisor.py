"""Runs a command, and ends it and all that it started once standard input closes.

The drill holds the other end, so that happens however the drill ends. This file is run by its path,
and imports nothing of venuesim, so that it starts at once.
"""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

# Seconds between SIGTERM and SIGKILL.
_PATIENCE = 2
_PR_SET_CHILD_SUBREAPER = 36


def main(command: list[str]) -> int:
    if sys.platform == "linux":
        # Whatever leaves the process group, as a daemon does, still comes back as our child.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    over = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: over.set())
    try:
        client = subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0)
    except OSError as error:
        print(f"cannot run {command[0]}: {error.strerror}")
        return 127
    threading.Thread(target=_set_at_end_of_input, args=[over], daemon=True).start()
    while client.poll() is None and not over.wait(0.02):
        pass
    _signal_group(client.pid, signal.SIGTERM)
    with contextlib.suppress(subprocess.TimeoutExpired):
        client.wait(_PATIENCE)
    _signal_group(client.pid, signal.SIGKILL)
    code = client.wait()
    _end_orphans()
    # As a shell reports a signal.
    return code if code >= 0 else 128 - code


def _set_at_end_of_input(over: threading.Event) -> None:
    os.read(0, 1)
    over.set()


def _signal_group(group: int, number: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(group, number)


def _end_orphans() -> None:
    """Each that goes may leave more."""
    deadline = time.monotonic() + _PATIENCE
    while (children := _children()) and time.monotonic() < deadline:
        for child in children:
            with contextlib.suppress(OSError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _children() -> list[int]:
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            # After the name, which may hold anything, come the state and the parent.
            if int(stat.read_bytes().rpartition(b")")[2].split()[1]) == os.getpid():
                found.append(int(stat.parent.name))
    return found


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
