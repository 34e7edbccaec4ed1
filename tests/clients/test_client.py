"""The client library against the running server."""

import asyncio
from decimal import Decimal

import pytest

from tests.support import TIMEOUT, Server, login
from venuesim.client import (
    FixEquitiesClient,
    FixOptionsClient,
    ItchClient,
    OttoClient,
    Ouch42Client,
    Ouch50Client,
    SqfClient,
    TopClient,
    itch,
    otto,
    ouch42,
    ouch50,
    sqf,
    top,
)
from venuesim.engine.units import InputError

# Each order client's listener, port, instrument, a fair price, and how it is accepted and filled.
ORDER_CLIENTS = {
    OttoClient: ("otto", "BROKO", "XYZ-110C", 2, "accepted ", "executed "),
    Ouch50Client: ("ouch50", "BROK5", "ABC", 50, "accepted ", "executed "),
    Ouch42Client: ("ouch42", "BROK4", "DEF", 20, "accepted ", "executed "),
    FixOptionsClient: ("fix", "BROKF", "XYZ-270115-110P", 2, "exec_type=new", "exec_type=filled"),
    FixEquitiesClient: ("fix", "BROKE", "LOW", 2, "exec_type=new", "exec_type=filled"),
}


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """One server for the tests that leave nothing in each other's way."""
    server = Server(tmp_path_factory.mktemp("client"), "--clock", "manual")
    try:
        yield server
    finally:
        server.stop()


def connect(server, kind, password="demo", **options):
    listener, port, *_ = ORDER_CLIENTS[kind]
    return kind.connect(*server.address(listener), port, password, firm="BROK", **options)


async def next_with(client, *words):
    while True:
        text = client.describe(await client.receive())
        if all(word in text + " " for word in words):
            return text


async def test_a_market_maker_is_traded_against_purged_and_reenters_as_the_feed_watches(shared):
    async with (
        await SqfClient.connect(*shared.address("sqf"), "mm1q", "demo") as maker,
        await connect(shared, OttoClient) as broker,
        await TopClient.connect(*shared.address("top"), "TOP", "demo") as feed,
    ):
        maker.quote("XYZ-110C", 200, "1.00", 300, Decimal("1.10"))
        assert (await maker.receive(sqf.QuoteReply)).valid_count == 1
        best = await feed.receive(top.BestBidAndAsk)
        assert "instrument=XYZ-110C" in feed.describe(best)

        id = broker.buy(250, "XYZ-110C", "1.10", ioc=True, fok=False, show=None)
        fill = await broker.receive(otto.Executed)
        assert (fill.cl_ord_id, fill.quantity, fill.price) == (id, 250, Decimal("1.10"))
        assert (await maker.receive()).contracts == 250
        assert (await maker.receive(sqf.UnderlyingPurge)).reason == "S"
        maker.reenter("XYZ")
        assert (await maker.receive(sqf.Reentry)).underlying == "XYZ"
        maker.purge("QRS")
        assert (await maker.receive(sqf.UnderlyingPurge)).reason == "U"

        broker.define("+XYZ-100C/-XYZ-110C")
        listed = await broker.receive(otto.StrategyDirectory)
        broker.buy(1, "+XYZ-100C/-XYZ-110C", "4.00")
        assert (await broker.receive(otto.Accepted)).instrument == listed.instrument
        broker.kill()
        assert (await broker.receive(otto.KillNotice)).action == "A"
    shared.command("allow_reentry", firm="BROK")


async def test_stock_orders_are_replaced_and_cancelled_as_the_feed_watches(shared):
    async with await ItchClient.connect(*shared.address("itch"), "ITCH", "demo") as feed:
        for kind, messages in ((Ouch50Client, ouch50), (Ouch42Client, ouch42)):
            async with await connect(shared, kind) as broker:
                broker.cancel(broker.replace(broker.buy(100, "ABC", 50), 200, "49.99"))
                assert (await broker.receive(messages.Replaced)).price == Decimal("49.99")
                assert (await broker.receive(messages.Canceled)).quantity == 200
            assert (await feed.receive(itch.AddOrder)).price == 50
            await feed.receive(itch.OrderDelete)


async def test_every_order_client_resumes_and_can_be_followed_by_a_new_one(serve):
    server = serve()
    for kind, (*_, instrument, price, accepted, filled) in ORDER_CLIENTS.items():
        first = await connect(server, kind)
        # A replay of several segments, and a burst that is still being read as the socket closes.
        used = {first.sell(1, instrument, "60.00") for _ in range(600)}
        resting = first.buy(1, instrument, price)
        await first.reconnect()
        for _ in range(601):
            last = await next_with(first, accepted)
        assert f"={resting} " in last + " "
        with pytest.raises(TimeoutError, match="no message arrived in 0s"):
            await first.receive(timeout=0)
        await first.logout()

        async with await connect(server, kind) as second:
            id = second.sell(1, instrument, price)
            assert id not in {*used, resting}
            await next_with(second, accepted, f"={id} ")
            await next_with(second, filled)


async def test_what_happened_while_away_arrives_once(serve):
    server = serve()
    broker = await connect(server, OttoClient)
    broker.buy(5, "XYZ-110C", "1.00")
    await broker.receive(otto.Accepted)
    await broker.close()
    with pytest.raises(ConnectionError):
        broker.buy(5, "XYZ-110C", "1.00")
    async with await SqfClient.connect(*server.address("sqf"), "MM1Q", "demo") as maker:
        maker.sell(5, "XYZ-110C", "1.00")
        await maker.receive(sqf.SweepResult)
    await broker.reconnect()
    await broker.reconnect()
    server.stop()
    assert [type(message) async for message in broker] == [otto.Executed, otto.TradeDetails]
    with pytest.raises(ConnectionError, match="end of session"):
        await broker.receive()


async def test_refusals_say_why(shared):
    with pytest.raises(ConnectionError, match="wrong username or password"):
        await connect(shared, OttoClient, "wrong")
    with pytest.raises(InputError, match="password of 10"):
        await connect(shared, OttoClient, "much too long")
    with pytest.raises(ConnectionError):
        await FixOptionsClient.connect(*shared.address("fix"), "NOONE")
    async with await connect(shared, OttoClient) as first:
        with pytest.raises(ConnectionError, match="session unavailable"):
            await connect(shared, OttoClient)
        with pytest.raises(InputError, match="unknown instrument XYZ-111C"):
            first.buy(1, "XYZ-111C", "1.00")
        with pytest.raises(InputError, match="no option hidden"):
            first.buy(1, "XYZ-110C", "1.00", hidden=True)
        first.send(otto.CancelOrder(firm="BROK", cl_ord_id="none"))
        assert (await first.receive(otto.Rejected)).cl_ord_id == "none"


class Quick(OttoClient):
    HEARTBEAT = 0.1


async def test_heartbeats_keep_a_link_up_and_their_absence_ends_it(serve):
    server = serve(*(f"--set=port.{port}.idle_limit=1s" for port in ("BROKO", "MM1O")))
    async with await Quick.connect(*server.address("otto"), "BROKO", "demo", firm="BROK") as broker:
        # A silent connection that logs in later is dropped first.
        reader, writer = await asyncio.open_connection(*server.address("otto"))
        writer.write(login("MM1O"))
        await asyncio.wait_for(reader.read(), TIMEOUT)
        writer.close()
        id = broker.buy(1, "XYZ-110C", "1.00")
        assert (await broker.receive(otto.Accepted)).cl_ord_id == id

    server.command("fault", port="BROKO", kind="stall_heartbeats")
    await broker.reconnect()
    broker.SILENCE = 0.2
    with pytest.raises(ConnectionError, match="the venue was silent"):
        await broker.receive(otto.Executed, timeout=TIMEOUT)


async def test_a_long_numeric_id_in_the_replay_does_not_overflow_the_next_number(shared):
    address = shared.address("ouch50")
    for number, options in enumerate(({"id": "9" * 14}, {}), 1):
        async with await Ouch50Client.connect(*address, "RIVL5", "demo") as client:
            id = client.buy(100, "DEF", 20, ioc=True, **options)
            await next_with(client, "accepted ", f"user_ref={number} ", f"cl_ord_id={id} ")


async def test_otto_needs_its_firm():
    with pytest.raises(ValueError, match="needs firm="):
        await OttoClient.connect("127.0.0.1", 0, "BROKO", "demo")
