"""Keeping TCP port numbers for a server that is down, or has yet to start."""

from __future__ import annotations

import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress


def family(host: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in host else socket.AF_INET


@contextmanager
def reserving(host: str, numbers: dict[str, int]) -> Iterator[dict[str, int]]:
    """Gives the numbers, with a free one for each 0.

    They are bound and not listened on. So connections are refused, the system gives them to nobody
    else, and a server can still listen there. Only Linux allows the last.
    """
    held = dict(numbers)
    with ExitStack() as stack:
        for key, number in numbers.items() if sys.platform == "linux" else ():
            holder = stack.enter_context(socket.socket(family(host)))
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            # Whoever listens there will meet the same error, and can name it.
            with suppress(OSError):
                holder.bind((host, number))
                held[key] = holder.getsockname()[1]
        yield held
