"""The FIX drop, in literal tag=value text."""

from struct import pack

import pytest
from click.testing import CliRunner

from tests.journal.journalling import journalled, refusal
from tests.protocols.fix.trading import LITE, STOCK, Port
from tests.protocols.ouch.packing import cancel50, enter42, enter50, replace50
from tests.support import Harness, demo
from venuesim.cli import main
from venuesim.engine.units import InputError

ALWAYS = "35=8|49=INET|56=CLRGD|50=INET|55=ABC|76=INET|60=20270104-17:00:00.000"


class Drop(Port):
    def __init__(self, harness, logon="98=0|108=30|141=Y", number=0):
        self.name, self.target, self.harness, self.number = "CLRGD", "INET", harness, number
        self.line = harness.connect("drop")
        self.send("A", logon)


@pytest.fixture
def drop():
    drop = Drop(Harness())
    drop.expect("35=A|34=1")
    return drop


def test_the_life_of_an_ouch_order(drop):
    five, bust = drop.harness.login("BROK5"), {"instrument": "ABC", "match": 1}
    five.request(enter50(7, side=b"T", size=400))
    terms = "54=5|40=2|44=50.00|99=50.00|59=0|47=A|9355=D|9140=Y|109=BROK"
    ids = "128=BROK5|57=ORDE|11=ORDER|20001=7|37=1"
    drop.expect(f"{ALWAYS}|{ids}|{terms}|20=0|150=0|39=0|38=400|151=400|6=0.00|14=0|31=0.00|32=0")
    drop.harness.login("RIVL5").request(enter50(1))
    drop.expect(f"{ids}|17=1|150=1|39=1|31=50.00|32=100|14=100|6=50.00|151=300|9882=A|30=Q|527=")
    five.request(replace50(7, 8, size=400, price=501_000))
    drop.expect("150=5|39=5|11=AGAIN|41=ORDER|20001=8|20007=7|37=3|44=50.10|38=400|14=100|32=0")
    five.request(pack(">cIcI", b"M", 8, b"S", 350))
    drop.expect("150=|39=5|378=1|37=3|54=2|151=250|32=0|31=0.00")
    five.request(cancel50(8, 300))
    drop.expect("150=D|39=1|378=5|37=3|151=200")
    drop.harness.login("BROK4").request(enter42("B", price=501_000))
    drop.expect("128=BROK4|150=0", "17=2|37=3|14=200|6=50.05", "17=2|11=B|150=2|39=2|9882=R")
    five.request(cancel50(8))
    drop.expect("150=4|39=4|37=3|38=300|14=200|151=0")
    drop.harness.control("bust", **bust, reason="supervisory")
    drop.expect(f"{ALWAYS}|{ids}|20=1|150=2|39=2|19=1|9882=S|6=0.00|14=0|31=0.00|32=0|99=")


def test_a_rejection_has_its_code_and_no_fill_figures(drop):
    drop.harness.control("kill", firm="BROK")
    [rejected] = drop.harness.login("BROK4").request(enter42("A"))
    letter = rejected[-1:].decode()
    drop.expect(f"{ALWAYS}|150=8|39=8|11=A|38=100|58={letter}|31=|32=|47=|9355=")


def test_the_highest_price_that_ouch_can_spell_is_rejected_like_any_other(drop):
    # All ones would be the market price.
    [rejected] = drop.harness.login("BROK5").request(enter50(1, price=2**64 - 2))
    assert rejected[:1] == b"J"
    drop.expect("150=8|39=8|38=100")


def test_a_retail_fill_has_the_flag_that_its_port_gave(drop):
    drop.harness.login("BROK4").request(enter42("A", customer=b"R"))
    drop.harness.control("fill", port="BROK4")
    drop.expect("150=0|20006=R", "150=2|9882=e|20006=R")


def test_a_repriced_order_is_a_priority_update(drop):
    drop.harness.login("BROK5").request(enter50(1))
    drop.take()
    drop.harness.control("set_bands", symbol="ABC", lower="49.00", upper="49.90")
    drop.expect("150=|39=5|378=3|44=49.90|99=50.00|151=100|32=0|9140=Y")


def test_a_market_order_has_no_price_though_the_bands_bound_it(drop):
    drop.harness.login("RIVL5").request(enter50(1))
    Port("BROKE", drop.harness).send("D", STOCK, "54=2|40=1|44=")
    drop.expect(*(f"{each}|40=1|44=|99=" for each in ("150=0", "150=1|31=50.00", "150=4")))


def test_a_peg_with_no_cap_is_no_market_order(drop):
    drop.harness.control("away_quote", instrument="ABC", bid="49.90", ask="50.10")
    Port("BROKE", drop.harness).send("D", STOCK, "40=P|18=R|44=")
    drop.expect("150=0|40=2|44=49.90|99=")


@pytest.mark.parametrize(("given", "copied"), [("P", "P"), ("R", "R"), ("E", "O"), ("AP", "O")])
def test_flite_turns_an_unknown_capacity_into_other(drop, given, copied):
    Port("BROKL", drop.harness).send("D", LITE, f"47={given}")
    drop.expect(f"150=0|47={copied}")


def test_a_fix_order_keeps_the_ids_that_its_own_port_gave(drop):
    port = Port("BROKE", drop.harness)
    port.send("D", STOCK, "1=ACCT").send("G", STOCK, "11=B|41=A|44=50.01")
    drop.harness.control("fill", port="BROKE")
    port.expect("37=1", "37=1", "37=1|17=BROKE-3")
    drop.expect("37=1|11=A|1=ACCT", "37=1|11=B|41=A", "37=1|11=B|17=1|527=BROKE-3|20001=")


def test_what_it_missed_is_a_gap_that_a_resend_fills(drop):
    drop.line.drop()
    five = drop.harness.login("BROK5")
    for number in range(1, 601):
        five.request(enter50(number))
    again = Drop(drop.harness, "98=0|108=30", number=1)
    again.expect("35=A|34=602")
    missed = [f"34={n + 1}|43=Y|20001={n}|17=CLRGD-{n}" for n in range(1, 601)]
    again.send("2", "7=2|16=0").expect(*missed, "35=4|36=603")


def test_a_first_logon_that_resets_is_sent_the_day_so_far():
    harness = Harness()
    harness.login("BROK5").request(enter50(1))
    Drop(harness).expect("35=A|34=1", "35=8|34=2|43=|11=ORDER")


def test_it_takes_no_orders(drop):
    drop.send("D", STOCK).expect("35=j|380=3|372=D")


def test_a_restart_gives_the_same_reports(tmp_path):
    def play(harness):
        harness.login("BROK5").request(enter50(1))
        harness.control("fill", port="BROK5")

    def bust(harness):
        harness.control("bust", instrument="ABC", match=1)
        return Drop(harness).replies()

    with journalled(tmp_path / "day.journal") as harness:
        play(harness)
    play(unbroken := Harness())
    with journalled(tmp_path / "day.journal") as harness:
        assert bust(harness) == (reports := bust(unbroken))
    assert [each.get(20) for each in reports] == [None, "0", "0", "1"]


def test_the_journal_covers_a_drop_that_nobody_read(tmp_path, monkeypatch):
    with journalled(tmp_path / "day.journal") as harness:
        harness.login("BROK5").request(enter50(1))
    monkeypatch.setattr("venuesim.core.ports._watched", lambda *everything: [])
    assert "differently: CLRGD" in refusal(tmp_path / "day.journal")


@pytest.mark.parametrize(
    ("setting", "problem"),
    [
        ('port.CLRGD.only.firms = ["RIVL"]', "does not name it as its clearing firm"),
        ('port.CLRGD.only.ports = ["RIVL5"]', "RIVL5 is not a port that this one can see"),
        ('port.CLRGD.only.ports = ["BROKO"]', "BROKO is not a port that this one can see"),
        ('port.CLRGC.only.events = ["accepted"]', "CTI has no accepted"),
        ('port.BROK5.only.events = ["executed"]', "is for drop and cti ports"),
    ],
)
def test_it_cannot_be_narrowed_to_what_it_does_not_have(setting, problem):
    with pytest.raises(InputError, match=problem):
        demo(setting)


def test_a_journal_of_it_is_exported_as_a_scenario_that_passes(tmp_path):
    path, scenario = tmp_path / "day.journal", tmp_path / "day.scenario"
    with journalled(path) as harness:
        harness.login("BROK5").request(enter50(1))
        for port in ("CLRGC", "GLMPS", "TOPGL"):
            harness.login(port, sequence=1)
        Drop(harness).send("D", STOCK)
        harness.control("fill", port="BROK5")
        harness.control("bust", instrument="ABC", match=1)
    outputs = ["--export", str(scenario), "--report", str(tmp_path / "day.html")]
    result = CliRunner().invoke(main, ["replay", str(path), *outputs], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    assert "exec_ref_id=1" in scenario.read_text()
