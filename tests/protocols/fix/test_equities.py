"""The equities dialect, in the tags and codes of Nasdaq's specification."""

import pytest

from tests.protocols.fix.trading import STOCK, Port
from tests.support import Harness

ALWAYS = {6, 14, 17, 20, 37, 38, 39, 54, 55, 60, 76, 150, 151}
NEW = "35=8|150=0"
REJECTED = "35=8|150=8|39=8|103=0"


def test_a_trade_and_a_cancel():
    buyer = Port("BROKE")
    seller = Port("MM1E", buyer.harness)
    reports = buyer.send("D", STOCK, "20006=R").expect("49=INET|150=0|76=INET|38=200|31=|32=")
    reports += seller.send("D", STOCK, "54=5|114=N|38=50|44=49").expect(
        "150=0|54=5", "150=2|39=2|31=50.00|32=50|6=50.00|14=50|151=0|9882=R"
    )
    reports += buyer.expect("150=1|39=1|31=50.00|32=50|151=150|9882=e")
    buyer.send("F", "11=B|41=A|55=DEF|54=1|38=200").expect("35=9|434=1|39=1")
    reports += buyer.send("F", "11=C|41=A|55=ABC|54=1|38=1").expect("150=4|11=C|41=A|14=50|151=0")
    assert all(set(report) >= ALWAYS for report in reports)


@pytest.mark.parametrize(
    ("changes", "answer"),
    [
        ("167=CS|207=XNAS|60=20270104-17:00:00|47=P|76=INET|109=BROK|18=N b|38=200.0", NEW),
        ("11=" + "x" * 64 + "|1=" + "x" * 32 + "|58=" + "x" * 128 + "|20107=32767", NEW),
        ("11=" + "x" * 65, REJECTED),
        ("1=" + "x" * 33, REJECTED),
        ("20107=32768", REJECTED),
        ("55=NOPE", "150=8|103=1"),
        ("109=MAKE", REJECTED),
        ("38=0", REJECTED),
        ("44=50.001", REJECTED),
        ("40=1", REJECTED),
        ("54=5|114=Y", REJECTED),
        ("110=200", NEW),
        ("110=300", REJECTED),
        ("110=150", REJECTED),
        ("111=200|8020=100", NEW),
        ("111=150", REJECTED),
        ("111=100|9140=N", REJECTED),
        ("59=6|126=20270104-17:00:00", REJECTED),
        ("59=6|126=20270104-17:00:00.001", NEW),
        ("59=6|126=20270105-04:59:59", NEW),
        ("59=6|126=20270105-05:00:00", REJECTED),
        ("126=20270104-18:00:00", REJECTED),
        ("59=7|9355=C", NEW),
        ("59=7|9355=O", REJECTED),
        ("59=2", "150=8|103=4"),
        ("18=Q", REJECTED),
        ("76=SCAN", NEW),
        ("9392=49.99", NEW),
        # With no quote, a peg has nothing to follow.
        *((f"40=P|18={peg}", REJECTED) for peg in "MPRI"),
        *(
            (changes, REJECTED)
            for changes in (
                *("18=B", "59=E", "9355=E", "9355=A", "9140=M", "9140=d", "76=WHAT", "211=0.01"),
                *("9391=R", "9396=1", "65=A", "99=50", "388=0", "167=OPT"),
            )
        ),
    ],
)
def test_a_new_order(changes, answer):
    [reply] = Port("BROKE").send("D", STOCK, changes).expect(answer)
    assert answer == NEW or reply[58]
    assert set(reply) >= ALWAYS


@pytest.mark.parametrize(("life", "early"), [("0", False), ("1", True), ("5", True), ("A", True)])
def test_three_codes_mean_extended_hours(life, early):
    port = Port("BROKE", Harness('clock.schedule = "trading-day"', 'clock.start = "08:00:00"'))
    port.send("D", STOCK, f"59={life}").expect(NEW)
    replies = Port("MM1E", port.harness).send("D", STOCK, "54=2|59=5").replies()
    assert [reply[150] for reply in replies] == (["0", "2"] if early else ["0"])


@pytest.mark.parametrize(
    ("changes", "allowed"),
    [
        *((each, True) for each in ("44=49.99", "38=300", "18=f", "111=100", "59=5|47=A")),
        *((each, False) for each in ("54=2", "55=DEF", "59=0", "40=1|44=", "1=B", "9140=N")),
    ],
)
def test_what_a_replacement_may_change(changes, allowed):
    port = Port("BROKE")
    port.send("D", STOCK, "1=FUND|59=5").expect(NEW)
    answer = "35=8|150=5|1=FUND" if allowed else "35=9|434=2|39=0|102="
    port.send("G", STOCK, f"11=B|41=A|{changes}").expect(answer)


def test_text_over_128_bytes_drops_the_session():
    port = Port("BROKE")
    port.send("D", STOCK, "58=" + "x" * 129).expect()
    assert port.line.closed


def test_a_purge_is_answered_with_its_own_fields():
    port, request = Port("BROKE"), "11=P|1=BROK|109=BROK|22202=1|55=ABC|54=1"
    port.send("D", STOCK).expect(NEW)
    port.send("PQ", request).expect("150=4|11=A|41=A", f"35=PR|{request}|22203=1|532=")
    for changes in ("22202=2", "55=NOPE"):
        [reply] = port.send("PQ", request, changes).expect("35=PR|22203=0")
        assert reply[532]
    port.send("D", STOCK, "11=B").expect(NEW)


def quoted(*settings):
    port = Port("BROKE", Harness(*settings))
    port.harness.control("away_quote", instrument="ABC", bid="50.00", ask="50.05")
    return port


@pytest.mark.parametrize(
    ("changes", "answers"),
    [
        ("40=P|18=R|44=", [f"{NEW}|40=P|18=R|44=50.00"]),
        ("40=P|18=R|44=49.90", [f"{NEW}|44=49.90"]),
        ("40=P|18=P|44=|211=-0.02", [f"{NEW}|44=50.03|211=-0.02"]),
        ("40=P|18=P|44=|211=0.02|54=2", [f"{NEW}|44=50.02"]),
        ("40=P|18=M|44=", [f"{NEW}|44=50.025"]),
        ("9140=M|18=N|44=51", [f"{NEW}|44=50.025|9140=M"]),
        ("9140=W|44=51", [f"{NEW}|44=50.025"]),
        ("9140=M", [REJECTED]),
        ("40=P|18=M|211=0.01", [REJECTED]),
        ("40=P|18=I", [REJECTED]),
        ("9392=50.00|44=50.03", [f"{NEW}|44=50.03"]),
        ("9391=R|44=50.03", [f"{NEW}|44=50.03"]),
        ("9392=50.01", [REJECTED]),
        ("9140=I|9355=C", [f"{NEW}|9140=I"]),
        ("9140=I", ["150=8|103=4"]),
        ("76=SCAN|44=50.05", [NEW, "150=2|31=50.05|32=200|9882=X"]),
        ("76=SCAN|9140=P", [REJECTED]),
        ("109=BRKA", [f"{NEW}|109=BRKA"]),
        ("44=50.10", [NEW, "150=4"]),
    ],
)
def test_order_types_against_an_away_quote(changes, answers):
    quoted('port.BROKE.mpids = ["BRKA"]').send("D", STOCK, changes).expect(*answers)


def test_an_order_that_slid_follows_the_away_quote_to_its_limit():
    port = quoted('port.BROKE.locked_market = "slide"')
    port.send("D", STOCK, "44=50.10").expect(f"{NEW}|44=50.05")
    port.harness.control("away_quote", instrument="ABC", bid="50.00", ask="50.20")
    port.expect("150=D|378=3|44=50.10")
