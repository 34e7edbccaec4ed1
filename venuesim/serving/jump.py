"""Moving the clock a long way, in slices, so that clients and signals are served in between."""

from __future__ import annotations

import asyncio
import time

from venuesim.engine.units import MILLISECOND, format_time
from venuesim.serving.host import Host
from venuesim.serving.logs import Log

# Seconds of work in one slice, and before everyone else is first given a turn. A jump that is over
# by then has nothing else happen in the middle of it.
_SLICE = 0.01
_UNBROKEN = 0.25


async def jump(host: Host, target: int, log: Log) -> None:
    """Fire the timers that are due by `target`, unless the day turns or the venue stops first."""
    acceptor, venue = host.acceptor, host.acceptor.venue
    engine, start, step = venue.engine, venue.engine.now, MILLISECOND
    began = reported = time.monotonic()
    while engine.timers.next_due <= target:
        if acceptor.venue is not venue or host.stopping.is_set():
            return
        before = time.monotonic()
        acceptor.tick(min(max(engine.timers.next_due, engine.now) + step, target))
        now = time.monotonic()
        step = min(2 * step, target) if now - before < _SLICE else max(step // 2, 1)
        if now - reported >= 1:
            reported, percent = now, 100 * (engine.now - start) // max(target - start, 1)
            log.out.info("moving_the_clock", time=format_time(engine.now), percent=percent)
        if now - began >= _UNBROKEN:
            await asyncio.sleep(0)
