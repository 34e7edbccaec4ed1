"""Nasdaq's own Python client, with its default settings. It ships no OUCH 5.0 layouts."""

import asyncio

from nasdaq_protocols import ouch
from nasdaq_protocols.common import (
    CharAscii,
    Field,
    FixedAsciiString,
    Record,
    UnsignedIntBE,
    UnsignedLongBE,
    UnsignedShortBE,
)

from tests.support import TIMEOUT

CHAR, U16, U32, U64 = CharAscii, UnsignedShortBE, UnsignedIntBE, UnsignedLongBE
SYMBOL, ID = FixedAsciiString(8), FixedAsciiString(14)


def message(letter, direction, **fields):
    body = type("BodyRecord", (Record,), {"Fields": [Field(*each) for each in fields.items()]})
    keys = {"indicator": ord(letter), "direction": direction}
    return type(f"{letter}_{direction}", (ouch.Message,), {"BodyRecord": body}, **keys)


Enter = message(
    "O", "incoming", number=U32, side=CHAR, size=U32, symbol=SYMBOL, price=U64, tif=CHAR,
    display=CHAR, capacity=CHAR, iso=CHAR, cross=CHAR, id=ID, appendage=U16,
)  # fmt: skip
Cancel = message("X", "incoming", number=U32, size=U32)
Accepted = message(
    "A", "outgoing", time=U64, number=U32, side=CHAR, size=U32, symbol=SYMBOL, price=U64,
    tif=CHAR, display=CHAR, reference=U64, capacity=CHAR, iso=CHAR, cross=CHAR, state=CHAR,
    id=ID, appendage=U16,
)  # fmt: skip
Executed = message(
    "E", "outgoing", time=U64, number=U32, size=U32, price=U64, flag=CHAR, match=U64, appendage=U16
)
Canceled = message("C", "outgoing", time=U64, number=U32, size=U32, reason=CHAR)


def send(session, kind, **fields):
    request = kind()
    for name, value in fields.items():
        setattr(request, name, value)
    session.send_message(request)


async def expect(session, kind, **fields):
    reply = await asyncio.wait_for(session.receive_message(), TIMEOUT)
    assert isinstance(reply, kind)
    assert {name: getattr(reply, name) for name in fields} == fields


async def test_two_clients_trade_and_one_cancels_its_remainder(serve):
    address = serve().address("ouch50")
    buyer = await ouch.connect_async(address, "BROK5", "demo", "")
    seller = await ouch.connect_async(address, "RIVL5", "demo", "")
    terms = {"number": 1, "symbol": "ABC", "price": 500_000, "tif": "0", "display": "Y"}
    terms |= {"capacity": "A", "iso": "N", "cross": "N", "id": "FIRST", "appendage": 0}

    send(buyer, Enter, side="B", size=300, **terms)
    await expect(buyer, Accepted, side="B", size=300, state="L", **terms)
    send(seller, Enter, side="S", size=100, **terms)
    await expect(seller, Accepted, side="S", size=100)
    await expect(seller, Executed, size=100, price=500_000, flag="R", match=1)
    await expect(buyer, Executed, size=100, price=500_000, flag="A", match=1)
    send(buyer, Cancel, number=1, size=0)
    await expect(buyer, Canceled, number=1, size=200, reason="U")
    await buyer.close()
    await seller.close()
