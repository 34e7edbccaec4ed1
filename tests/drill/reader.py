"""A reader of a drop copy or a snapshot: well behaved, but for the one flaw that it is given.

`reader.py [FLAW]` takes all else from a drill's environment.
"""

import asyncio
import contextlib
import json
import os
import sys
from collections import Counter
from pathlib import Path

from venuesim import client as clients

FLAW = sys.argv[1] if len(sys.argv) > 1 else ""
TOLD = {key[9:].lower(): value for key, value in os.environ.items() if key.startswith("VENUESIM_")}
LOGIN = TOLD["host"], int(TOLD["port"]), TOLD["username"], TOLD["password"]
RETRY = 0.3


async def all_day(client):
    while True:
        try:
            yield await client.receive(timeout=None)
        except ConnectionError:
            while not client._client.connected:
                await asyncio.sleep(RETRY)
                with contextlib.suppress(OSError):
                    await client.reconnect()


def read_cti(message):
    """The fill's id, and its instrument and signed size unless it is being broken."""
    if isinstance(message, clients.cti.Trade):
        size = message.contracts if message.side == "B" else -message.contracts
        return message.match_id, (message.instrument, size)
    return (message.match_id, None) if isinstance(message, clients.cti.CancelTrade) else None


def read_drop(message):
    side, size = message.get(54), message.number(32)
    if message.get(20) == "1":
        return (message.get(19), side), None
    fill = message.get(55), size if side == "1" else -(size or 0)
    return ((message.get(17), side), fill) if size else None


async def keep_positions(kind, read):
    kind.SILENCE, fills = 15, {}
    async for message in all_day(await kind.connect(*LOGIN)):
        if (found := read(message)) and (found[1] or FLAW != "ignores-busts"):
            fills[found[0]] = found[1]
        positions = Counter()
        for instrument, size in filter(None, fills.values()):
            positions[instrument] += size
        Path(TOLD["positions"]).write_text(json.dumps(positions))


async def join_late(kind, feed_kind, key):
    async with await kind.connect(*LOGIN) as glimpse:
        _, sequence = await glimpse.snapshot()
    number = json.loads(Path(TOLD["ready_file"]).read_text())[key]
    first = 0 if FLAW == "joins-at-the-end" else sequence
    feed = await feed_kind.connect(TOLD["host"], number, key.upper(), "demo", sequence=first)
    async for _ in all_day(feed):
        pass


JOBS = {
    "CLRGC": lambda: keep_positions(clients.CtiClient, read_cti),
    "CLRGD": lambda: keep_positions(clients.DropClient, read_drop),
    "GLMPS": lambda: join_late(clients.GlimpseClient, clients.ItchClient, "itch"),
    "TOPGL": lambda: join_late(clients.TopGlimpseClient, clients.TopClient, "top"),
}
asyncio.run(JOBS[TOLD["username"]]())
