"""Nasdaq's own SoupBinTCP client against the running server. None of our codecs is on its side."""

import asyncio

import pytest
from nasdaq_protocols import soup

from tests.protocols.sqf import packed as sqf
from tests.support import TIMEOUT, wait_until


class Maker:
    """Its plain Soup session, since its SQF layer drops the unsequenced replies and purges."""

    def __init__(self):
        self._heard = asyncio.Queue()
        self.closed = asyncio.Event()

    async def connect(self, server, name, password="demo", **login):
        self.session = await soup.connect_async(
            server.address("sqf"),
            name,
            password,
            on_msg_coro=self._heard.put,
            on_close_coro=self._on_close,
            **login,
        )
        return self

    async def _on_close(self):
        self.closed.set()

    def send(self, message):
        self.session.send_unseq_data(message)

    async def hear(self, count):
        """The next frames, each with its packet type."""
        frames = []
        async with asyncio.timeout(TIMEOUT):
            while len(frames) < count:
                frames.append(bytes((await self._heard.get()).to_bytes()[1][2:]))
        return frames


async def test_it_quotes_is_purged_reenters_reconnects_and_gets_its_replay(serve):
    server = serve()
    server.command("set_clock", time="12:00:01.000000002")
    with pytest.raises(ConnectionRefusedError, match="NOT_AUTHORIZED"):
        await Maker().connect(server, "MM1Q", "wrong")
    with pytest.raises(ConnectionRefusedError, match="SESSION_NOT_AVAILABLE"):
        await Maker().connect(server, "MM1Q", session_id="OTHER")
    maker = await Maker().connect(server, "MM1Q")
    rival = await Maker().connect(server, "MM3Q", sequence=0)
    opening = await maker.hear(20)
    assert [frame[:3] for frame in opening].count(b"SAD") == 8

    maker.send(sqf.block(sqf.quote(offer_size=300)))
    assert await maker.hear(1) == [sqf.block_reply(1, sqf.entry(b" ", 1))]
    rival.send(sqf.sweep(contracts=250))
    execution = sqf.execution(sqf.ID, b"S", 250, 11000, liquidity=1, match=2)
    assert await maker.hear(2) == [execution, sqf.purged(b"S", 2)]

    maker.send(sqf.block(sqf.quote()))
    maker.send(sqf.reentry_request())
    maker.send(sqf.block(sqf.quote()))
    assert await maker.hear(4) == [
        sqf.block_reply(0, sqf.entry(b"I", 0)),
        sqf.reentry_reply(b" "),
        sqf.reentered(),
        sqf.block_reply(1, sqf.entry(b" ", 3)),
    ]

    # It has counted 21 messages, drops the socket, and asks for the last one again.
    assert maker.session.sequence == 21
    await maker.session.close()
    wait_until(lambda: "disconnected" in server.log(), "the disconnect")
    again = await Maker().connect(server, "MM1Q", session_id="20270104", sequence=21)
    assert await again.hear(2) == [execution, sqf.purged(b"P", 4)]

    for each in (again, rival):
        each.session.logout()
        await asyncio.wait_for(each.closed.wait(), TIMEOUT)
    wait_until(lambda: server.log().count("logged out") == 2, "the logouts")
