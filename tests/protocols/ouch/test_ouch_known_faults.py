"""Faults that other matching engines and protocol stacks have shipped, on both versions."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.protocols.ouch.packing import (
    cancel42,
    cancel50,
    enter42,
    enter50,
    kinds,
    replace42,
    replace50,
    tag,
)
from tests.support import Harness, login, play, soup

CASES = {
    "a trade prints at the resting price": """
        RIVL5 > buy 10 ABC @50.10
        PORT > sell 10 ABC @49.90
        PORT < executed quantity=10 price=50.10
    """,
    "an order stops at its limit": """
        RIVL5 > buy 5 ABC @50.10
        RIVL5 > buy 5 ABC @49.90
        PORT > sell 10 ABC @50.00
        PORT < executed quantity=5 price=50.10
        book ABC bid 5@49.90 ask 5@50.00
    """,
    "cancelling a filled order is silent": """
        PORT > buy 10 ABC @50.00
        RIVL5 > sell 10 ABC @50.00
        PORT < executed quantity=10
        PORT > cancel 1
        PORT < nothing
    """,
    "an IOC remainder never rests": """
        RIVL5 > sell 5 ABC @50.00
        PORT > buy 10 ABC @50.00 ioc
        PORT < executed quantity=5
        PORT < canceled quantity=5 reason=I
        RIVL5 > sell 5 ABC @50.00
        book ABC ask 5@50.00
    """,
    "a fill just before a replace counts against it": """
        PORT > buy 100 ABC @50.00
        RIVL5 > sell 30 ABC @50.00
        PORT > replace 1 100 @50.00
        RIVL5 > sell 100 ABC @50.00
        PORT < executed quantity=30
        PORT < replaced quantity=70
        PORT < executed quantity=70
        book ABC ask 30@50.00
    """,
    "a change of price alone gets a final answer": """
        PORT > buy 100 ABC @50.00
        PORT > replace 1 100 @50.01
        PORT < replaced price=50.01 state=live
        book ABC bid 100@50.01
    """,
    "a replace that fails a risk check leaves nothing behind": """
        set port.PORT.access.max_order_size = 100
        PORT > buy 100 ABC @50.00
        PORT > replace 1 101 @50.00
        PORT < rejected reason=max_size
        PORT < canceled quantity=100
        book ABC empty
        PORT > cancel 2
        PORT < nothing
        ctl kill firm=BROK
        no event canceled
    """,
    "self-match prevention spares an order that is not reached": """
        set port.PORT.self_match = cancel-oldest
        RIVL5 > sell 5 ABC @50.00
        PORT > sell 5 ABC @50.00
        PORT > buy 3 ABC @50.00
        PORT < executed quantity=3
        book ABC ask 7@50.00
    """,
    "cross-only orders that were cancelled or killed never trade": """
        set clock.schedule = trading-day
        RIVL5 > sell 100 ABC @50.00
        PORT > buy 10 ABC @50.00 on_close
        PORT > buy 20 ABC market on_close
        PORT > cancel 1
        PORT < canceled quantity=10
        ctl kill firm=BROK
        PORT < canceled quantity=20
        at 16:00:00
        event crossed instrument=ABC size=0
    """,
    "cancels on disconnect arrive once": """
        set port.PORT.cancel_on_disconnect = true
        PORT > buy 1 ABC @50.00
        PORT > buy 2 ABC @50.00 hidden
        PORT > buy 3 ABC @50.00 on_close
        disconnect PORT
        book ABC empty
        connect PORT
        PORT < canceled quantity=1 reason=Z
        PORT < canceled quantity=2 reason=Z
        PORT < canceled quantity=3 reason=Z
        disconnect PORT
        connect PORT
        PORT < nothing
    """,
}
REQUESTS = {
    "BROK5": [enter50(1), replace50(1, 2), cancel50(2)],
    "BROK4": [enter42("A"), replace42("A", "B"), cancel42("B")],
}
both_versions = pytest.mark.parametrize("port", REQUESTS)


@both_versions
@pytest.mark.parametrize("case", CASES)
def test_the_right_result(case, port):
    assert play(CASES[case].replace("PORT", port)).failure is None


@both_versions
def test_replies_do_not_depend_on_how_the_bytes_are_split(port):
    data = b"".join(soup(b"U" + request) for request in REQUESTS[port])
    at_once, by_the_byte = Harness().login(port), Harness().login(port)
    at_once.write(data)
    for byte in data:
        by_the_byte.write(bytes([byte]))
    assert at_once.data == by_the_byte.data
    assert kinds(at_once.messages()) == b"AUC"


@both_versions
def test_nothing_after_a_forced_logout_is_processed(port):
    venue, (enter, replace, _) = Harness(), REQUESTS[port]
    venue.login(port).write(soup(b"U" + enter) + soup(b"U?") + soup(b"U" + replace))
    assert kinds(venue.login(port, sequence=1).messages()) == b"SA"


@both_versions
def test_a_login_to_another_session_replays_nothing(port):
    venue = Harness()
    peer = venue.connect(venue.venue.ports.protocols[port])
    peer.write(login(port, session="YESTERDAY"))
    assert peer.frames() == [b"JS"]


def corrupted(message, changes):
    data = bytearray(message)
    for at, byte in changes:
        data[1 + at % (len(data) - 1)] = byte
    return bytes(data)


@both_versions
@given(
    changes=st.lists(st.tuples(st.integers(0, 80), st.integers(0, 255)), min_size=1, max_size=3),
    tags=st.lists(st.builds(tag, st.integers(0, 31), st.binary(max_size=4)), max_size=3),
)
def test_corrupt_fields_never_cause_an_internal_error(port, changes, tags):
    venue = Harness()
    peer = venue.login(port)
    requests = REQUESTS[port] + ([enter50(2**32 - 1, tags=tags)] if port == "BROK5" else [])
    for request in requests:
        peer.request(corrupted(request, changes))
        peer.request(request)
    assert [
        event for event in venue.events() if event["type"] == "alert" and event["rule"] != "LULD"
    ] == []
