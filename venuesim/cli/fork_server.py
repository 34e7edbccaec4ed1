"""A process that loads all that `serve` needs, and then forks a venue for each request.

Nearly all of a venue's start is imports, and a test suite starts one for every test. A request is
a socket that is passed over standard input; `serving.forked` is the other end.
"""

from __future__ import annotations

import gc
import importlib
import json
import os
import signal
import socket
import sys

from venuesim.cli import main
from venuesim.cli.quick_start import load_libraries


def wait_for_request() -> socket.socket:
    """It returns only in a child, once for each request."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Its children are then reaped for it.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with socket.socket(fileno=os.dup(0)) as requests:
        while passed := socket.recv_fds(requests, 1, 1)[1]:
            if os.fork() == 0:
                # A child that kept the server's input open would hide the server's death.
                os.dup2(passed[0], 0)
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                return socket.socket(fileno=passed[0])
            os.close(passed[0])
    os._exit(0)


def watch(venue: int, caller: socket.socket) -> None:
    """Tell the caller the venue's process id, and later its exit code."""
    try:
        caller.sendall(b"%d\n" % venue)
        # Until it is reaped, no other process can have its id, so the caller may still signal it.
        ending = os.waitid(os.P_PID, venue, os.WEXITED | os.WNOWAIT)
        if ending is not None:
            sign = 1 if ending.si_code == os.CLD_EXITED else -1
            caller.sendall(b"%d\n" % (sign * ending.si_status))
        caller.recv(1)
    finally:
        os.waitpid(venue, 0)
        os._exit(0)


def run() -> None:
    load_libraries()
    importlib.import_module("venuesim.cli.server_process")
    gc.freeze()
    caller = wait_for_request()
    with caller.makefile("rb") as lines:
        request = json.loads(lines.readline())
    if venue := os.fork():
        watch(venue, caller)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.environ.clear()
    os.environ.update(request["environment"])
    # The test may have written modules since the server last looked for one.
    importlib.invalidate_caches()
    with caller, open(request["log"], "ab") as log:
        for source, descriptor in ((caller.fileno(), 0), (log.fileno(), 1), (log.fileno(), 2)):
            os.dup2(source, descriptor)
    sys.argv[1:] = request["arguments"]
    main(prog_name="venuesim")


if __name__ == "__main__":
    run()
