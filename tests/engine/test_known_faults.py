"""Faults that other matching engines have shipped, on every protocol that takes orders."""

import pytest

from tests.support import play

# A port, an instrument that it trades, and three rising prices there.
OPTION = ("XYZ-110C", "1.00", "1.05", "1.10")
STOCK = ("ABC", "49.99", "50.00", "50.01")
PORTS = {"BROKO": OPTION, "BROKF": OPTION, "BROK5": STOCK, "BROK4": STOCK, "BROKE": STOCK}

# `{us}` is the port under test and `{them}` another firm's.
CASES = {
    "a trade prints at the resting price": """
        {them} > buy 10 {it} @{high}
        {us} > sell 10 {it} @{low}
        {us} < {fill} {price}={high} {size}=10
        """,
    "a limit holds after a partial fill": """
        {them} > buy 5 {it} @{high}
        {them} > buy 5 {it} @{low}
        {us} > sell 10 {it} @{mid}
        {us} < {fill} {price}={high} {size}=5
        book {it} bid 5@{low} ask 5@{mid}
        """,
    "a filled order cannot be cancelled": """
        {us} > buy 10 {it} @{mid} id=A
        {them} > sell 10 {it} @{mid}
        {us} < {fill} {size}=10
        {us} > cancel A
        {us} < {too_late}
        no event canceled
        """,
    "the rest of an IOC does not linger": """
        {them} > sell 5 {it} @{mid}
        {us} > buy 10 {it} @{mid} ioc
        {us} < {fill} {size}=5
        {us} < {canceled}
        event canceled size=5
        {them} > sell 5 {it} @{mid}
        {us} < nothing
        book {it} ask 5@{mid}
        """,
    "a fill just before a replacement counts against it": """
        {us} > buy 100 {it} @{low} id=A
        {them} > sell 30 {it} @{low}
        {us} < {fill} {size}=30
        {us} > replace A 100 @{mid} id=B
        book {it} bid 70@{mid}
        {them} > sell 100 {it} @{mid}
        {us} < {fill} {size}=70
        book {it} ask 30@{mid}
        """,
    "a replacement of the price alone gets a final answer": """
        {us} > buy 10 {it} @{low} id=A
        {us} > replace A 10 @{mid} id=B
        {us} < {replaced}
        book {it} bid 10@{mid}
        """,
    "a replacement that fails a risk check leaves nothing behind": """
        {them} > buy 10 {it} @{low}
        {them} > sell 10 {it} @{high}
        {us} > buy 10 {it} @{mid} id=A
        {us} > replace A 10 @99.00 id=B
        event rejected port={us}
        event canceled port={us} size=10
        book {it} bid 10@{low} ask 10@{high}
        ctl kill firm=BROK
        no event canceled
        """,
}
SOUP = {"fill": "executed", "price": "price", "canceled": "canceled", "replaced": "replaced"}
FIX = {
    "fill": "execution_report",
    "price": "last_px",
    "size": "last_shares",
    "canceled": "execution_report exec_type=canceled",
    "replaced": "execution_report exec_type=replaced",
    "too_late": "order_cancel_reject",
}
REPLIES = {
    "BROKO": SOUP | {"size": "quantity", "too_late": "rejected reason=108"},
    "BROK5": SOUP | {"size": "quantity", "too_late": "nothing"},
    "BROK4": SOUP | {"size": "quantity", "too_late": "nothing"},
    "BROKF": FIX,
    "BROKE": FIX,
}


@pytest.mark.parametrize("port", PORTS)
@pytest.mark.parametrize("case", CASES)
def test_on_every_protocol(case, port):
    words = dict(zip(("it", "low", "mid", "high"), PORTS[port], strict=True))
    them = "MM1O" if PORTS[port] is OPTION else "RIVL5"
    assert play(CASES[case].format(us=port, them=them, **words, **REPLIES[port])).failure is None


@pytest.mark.parametrize(
    "text",
    [
        """
        MM3Q > quote XYZ-110C 0@0 5@1.10
        MM1Q > quote XYZ-110C 0@0 5@1.10
        MM1O > buy 3 XYZ-110C @1.10
        event executed firm=RIVL size=3
        book XYZ-110C ask 7@1.10
        """,
        """
        RIVL5 > sell 5 ABC @50.00
        BROK5 > sell 5 ABC @50.00 aiq=O
        BROK5 > buy 3 ABC @50.00 aiq=O
        event executed firm=RIVL size=3
        book ABC ask 7@50.00
        """,
    ],
    ids=["options", "stocks"],
)
def test_self_match_prevention_leaves_alone_an_order_that_is_not_reached(text):
    assert play(text).failure is None
