"""FLITE, in the tags and codes of Nasdaq's specification."""

import pytest

from tests.protocols.fix.peer import frame
from tests.protocols.fix.trading import LITE, STOCK, Port
from tests.support import Harness

ALWAYS = {6, 14, 17, 31, 32, 37, 38, 39, 54, 55, 76, 150, 151}
# With the header, and 20, which FIX 4.2 requires.
LISTED = ALWAYS | {11, 41, 44, 58, 59, 60, 109, 378, 9140, 9882, 20, 34, 35, 49, 50, 52, 56, 57}
NEW = "35=8|150=0|39=0"
CANCEL = "41=A|54=1|55=ABC"
TRADING_DAY = 'clock.schedule = "trading-day"'


@pytest.fixture
def port():
    return Port("BROKL")


def test_a_report_byte_for_byte(port):
    assert port.send("D", LITE, "11=ORDER1").take() == frame(
        "35=8|34=3|49=INET|56=BROKL|52=20270104-17:00:00.000|50=INET|57=ORDE|150=0|39=0|11=ORDER1"
        "|37=1|55=ABC|54=1|76=INET|9140=Y|14=0|6=0.00|44=50.00|38=200|151=200|17=BROKL-1|20=0"
        "|60=20270104-17:00:00.000|32=0|31=0.00|"
    )


def test_a_trade_and_a_cancel_with_no_id(port):
    reports = port.send("D", LITE).expect(NEW)
    Port("MM1E", port.harness).send("D", STOCK, "54=2|38=50")
    reports += port.expect("150=1|39=1|31=50.00|32=50|14=50|151=150|9882=A")
    reports += port.send("F", CANCEL).expect("150=4|39=4|11=A|14=50|151=0")
    assert all(ALWAYS <= set(report) <= LISTED for report in reports)


def test_both_sides_of_a_self_trade_share_an_exec_id(port):
    port.send("D", LITE).take()
    _, one, other = port.send("D", LITE, "11=B|54=5").expect(NEW, "150=2", "150=2")
    assert one[17] == other[17]
    assert {one[9882], other[9882]} == {"A", "R"}


def test_the_day_ends_with_a_system_event():
    port = Port("BROKL", Harness(TRADING_DAY))
    port.harness.control("set_clock", time="20:30:00")
    port.expect("35=h|340=3")
    port.send("D", LITE).expect("150=8|58=C")


def test_needless_cancels_and_used_ids_get_no_reply(port):
    port.send("F", CANCEL).expect()
    port.send("D", LITE).send("D", LITE).send("D", LITE, "97=Y").expect(NEW)
    port.send("F", CANCEL).send("F", CANCEL).expect("150=4")
    port.send("D", LITE, "11=B").send("F", CANCEL, "41=B").expect(NEW, "150=4|11=B")


def test_a_resend_repeats_the_system_event_and_the_reports(port):
    port.send("D", LITE).take()
    port.send("2", "7=2|16=0").expect("35=h|34=2|43=Y|340=2", "35=8|34=3|43=Y|50=INET|57=A")


def test_an_order_locked_into_its_cross_cannot_be_cancelled():
    port = Port("BROKL", Harness(TRADING_DAY))
    port.send("D", LITE, "9355=C").expect(NEW)
    port.harness.control("set_clock", time="15:59:00")
    port.send("F", CANCEL).expect("35=9|37=1|39=0|41=A|102=0|58=R|11=|434=")


@pytest.mark.parametrize(
    "changes",
    [
        *(f"9140={each}" for each in "ANPMW"),
        *(f"59={each}" for each in ("0", "1", "6", "2", "30", "999999999999")),
        *("11=" + "x" * 14, "54=6", "47=?", "18=f", "110=150", "109=BROK", "109=    ", "20006=R"),
        *("128=ANY", "50=DESK", "9355=N", "9355=C|9140=I", "9355=C|40=1|44=", "40=1"),
    ],
)
def test_orders_that_are_accepted(port, changes):
    port.harness.control("away_quote", instrument="ABC", bid="49.90", ask="50.10")
    port.send("D", LITE, changes).expect(NEW)


@pytest.mark.parametrize("changes", ["59=3", "59=4|110=200"])
def test_immediate_orders(port, changes):
    port.send("D", LITE, changes).expect(NEW, "150=4|151=0")


def test_any_other_time_in_force_is_seconds(port):
    port.send("D", LITE, "59=5").expect(NEW)
    port.harness.control("set_clock", time="12:00:06")
    port.expect("150=4|60=20270104-17:00:05.000")


def test_an_order_slides_and_stays(port):
    port.harness.control("away_quote", instrument="ABC", bid="49.00", ask="49.90")
    port.send("D", LITE).expect(f"{NEW}|44=49.90")
    port.harness.control("away_quote", instrument="ABC", bid="49.00", ask="50.10")
    port.expect()


@pytest.mark.parametrize(
    ("changes", "letter"),
    [
        *((f"9140={each}", "D") for each in "LmnBOTQ?"),
        ("109=RIVL", "L"),
        *((each, "N") for each in ("110=201", "110=-1", "59=4", "59=04", "110=100|9355=C")),
        *((each, "O") for each in ("11=" + "x" * 15, "11=a-b", "18=y", "18=B", "18=M", "59=E")),
        *((each, "O") for each in ("111=100", "76=SCAN", "211=0.01", "1=FUND", "114=N", "9392=1")),
        *((f"9355={each}", "R") for each in "OHSEA"),
        *((each, "R") for each in ("40=1|44=", "9140=I", "9140=P|9355=C")),
        ("55=NOPE", "S"),
        *((f"44={each}", "X") for each in ("0", "-1", "50.001", "50.00001", "200000", "52.51")),
        *((f"38={each}", "Z") for each in ("0", "-1", "1.5", "1000000")),
    ],
)
def test_a_rejection_is_one_letter(port, changes, letter):
    [report] = port.send("D", LITE, changes).expect(f"35=8|150=8|39=8|58={letter}")
    assert ALWAYS <= set(report) <= LISTED


def test_a_halt_and_a_crossed_market_have_their_letters(port):
    port.harness.control("away_quote", instrument="ABC", bid="50.05", ask="50.00")
    port.send("D", LITE, "9140=M").expect("150=8|58=q")
    port.harness.control("halt", symbol="ABC")
    port.send("D", LITE, "11=B|59=3").expect("150=8|58=H")
    port.send("D", LITE, "11=C|9355=H|40=1|44=").expect(NEW)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        *((f"{tag}=", 1) for tag in (11, 21, 55, 54, 38, 40, 44, 9140, 47)),
        *((each, 5) for each in ("40=P", "21=2", "54=9", "20006=?")),
        *((each, 6) for each in ("38=ten", "44=1e2", "59=A", "59=-1", "110=\xb2")),
    ],
)
def test_a_missing_or_invalid_field_draws_a_reject_and_leaves_the_id_free(port, change, reason):
    port.send("D", LITE, change).expect(f"35=3|371={change.partition('=')[0]}|373={reason}")
    port.send("D", LITE).expect(NEW)


def test_there_is_no_purge(port):
    port.send("PQ", "11=P|1=BROK|109=BROK|22202=1").expect("35=j|380=3")


@pytest.mark.parametrize(
    ("changes", "answer", "first"),
    [
        ("38=100", "150=4|39=0|58=Partial|151=100", True),
        ("38=100|44=|9140=|47=|21=", "150=4|58=Partial|44=50.00", True),
        ("38=100|9355=N|109=BROK|20006=N", "150=4|58=Partial", True),
        ("54=5", "150=D|39=0|378=4|54=5", True),
        ("38=100|59=1", "150=D|151=100", True),
        ("38=300", "150=5|151=300", False),
        ("9140=A", "150=5", False),
        ("18=f", "150=5", False),
        *(
            (each, "35=9|37=1|39=0|41=A|58=O|11=|434=|102=", True)
            for each in ("54=1", "55=DEF", "47=P", "9355=C", "40=1", "18=B")
        ),
        ("38=0", "35=9|58=Z", True),
        ("110=201", "35=9|58=N", True),
        ("41=NONE", "35=9|37=Unknown|102=1", True),
    ],
)
def test_a_replacement_and_its_priority(port, changes, answer, first):
    rival = Port("MM1E", port.harness)
    port.send("D", LITE, "54=2").expect(NEW)
    rival.send("D", STOCK, "54=2")
    port.send("G", LITE, f"11=B|41=A|54=2|{changes}").expect(answer)
    Port("BROKE", port.harness).send("D", STOCK, "38=100")
    assert [reply[32] for reply in port.replies()] == ["100"] * first


def test_a_size_may_fall_below_the_minimum_that_the_order_had(port):
    port.send("D", LITE, "110=200").expect(NEW)
    port.send("G", LITE, "11=B|41=A|38=100").expect("150=4|58=Partial|151=100")


@pytest.mark.parametrize(("cap", "answer"), [("50.20", "150=4|58=Partial"), ("50.00", "150=5|58=")])
def test_a_new_cap_is_a_new_price_even_where_the_peg_now_works(port, cap, answer):
    port.harness.control("away_quote", instrument="ABC", bid="49.90", ask="50.10")
    port.send("D", LITE, "9140=M|44=50.20").expect(f"{NEW}|44=50.00")
    port.send("G", LITE, f"11=B|41=A|9140=M|38=100|44={cap}").expect(answer)


@pytest.mark.parametrize("junk", ["\xff\xb2", " ", "-", "9" * 18, "9" * 5000, "-0.0", "="])
@pytest.mark.parametrize("type", "DGF")
def test_no_value_of_any_tag_ends_the_session(port, type, junk):
    port.harness.control("away_quote", instrument="ABC", bid="49.90", ask="50.10")
    for tag in (11, 41, 21, 55, 54, 38, 40, 44, 9140, 47, 59, 18, 110, 9355, 109, 20006, 128):
        port.send("D", LITE, f"11=A{tag}|9140=M").expect(NEW)
        ids = {"D": f"11=B{tag}", "G": f"11=B{tag}|41=A{tag}", "F": f"41=A{tag}"}[type]
        replies = port.send(type, CANCEL if type == "F" else LITE, f"{ids}|{tag}={junk}").replies()
        assert [each[35] for each in replies] in (["8"], ["9"], ["3"], *[[]] * (type == "F"))
    assert not port.line.closed
