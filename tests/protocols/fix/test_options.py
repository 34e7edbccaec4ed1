"""The options dialect, in the tags and codes of Nasdaq's specification."""

import pytest

from tests.protocols.fix.trading import KILL, LEGS, MULTILEG, OPTION, SERIES, Port, changed

ALWAYS = {6, 14, 17, 20, 31, 32, 37, 38, 39, 54, 55, 60, 77, 150, 151, 167, 201, 202, 204}
CANCEL = "11=C|41=A|60=20270104-17:00:00"
NEW = "35=8|150=0"
REJECTED = "35=8|150=8|39=8|151=0|541="


def test_an_order_is_acknowledged_filled_replaced_and_cancelled_under_one_order_id():
    broker = Port("BROKF")
    maker = Port("MM1F", broker.harness)
    maker.send("D", OPTION, "11=M1|54=2|38=1|44=1.00|204=5|440=MM1 ")
    maker.send("D", OPTION, "11=M2|54=2|38=2|44=1.05|204=5|440=MM1")
    reports = broker.send("D", OPTION, "44=1.05").expect(
        f"35=8|49=NSDQ|56=BROKF|150=0|39=0|11=A|{SERIES}|167=OPT|20=0|31=0|32=0|14=0|151=10"
        "|60=20270104-17:00:00.000",
        "150=1|39=1|31=1.00|32=1|14=1|151=9|6=1.00|9730=2",
        "150=1|39=1|31=1.05|32=2|14=3|151=7|6=1.033333",
    )
    reports += broker.send("G", OPTION, "11=B|41=A|38=8|77=C").expect(
        "150=5|39=1|11=B|41=A|38=8|14=3|151=5|44=1.00|77=C|31=0|32=0"
    )
    reports += broker.send("F", CANCEL, "41=B").expect("150=4|39=4|11=C|41=B|38=8|14=3|151=0|58=")
    assert all(ALWAYS | {541} <= set(report) for report in reports)
    assert len({report[37] for report in reports}) == 1
    assert len({report[17] for report in reports}) == 5
    maker.expect(NEW, NEW, "150=2|39=2|11=M1|9730=1", "150=2|11=M2|9730=1")


@pytest.mark.parametrize(
    ("changes", "answer"),
    [
        ("21=1|167=OPT|207=XNDQ|200=202701|205=15|847=DNR|50=BROK", NEW),
        ("541=|200=202701|205=15", NEW),
        ("541=|200=202701", "35=j|380=5"),
        ("200=202702", "35=j|380=2"),
        ("202=110.00000000", NEW),
        ("202=110.00000001", "35=j|380=2"),
        ("55=NOPE", "35=j|45=2|372=D|379=A|380=2"),
        ("167=FUT", REJECTED),
        ("11=" + "x" * 30, NEW),
        ("11=" + "x" * 31, REJECTED),
        ("38=999999", NEW),
        ("38=1000000", f"{REJECTED}|103=13"),
        ("38=0", f"{REJECTED}|103=13"),
        ("38=10.0", f"{REJECTED}|103=13"),
        ("44=1.00000000", NEW),
        ("44=1.000000000", REJECTED),
        ("44=1.00001", REJECTED),
        ("44=1.01", REJECTED),
        ("44=-1", REJECTED),
        ("40=1", REJECTED),
        ("99=1.00", REJECTED),
        ("40=4|99=0", REJECTED),
        ("40=3|44=|99=1.00", NEW),
        ("59=6|432=20270103", REJECTED),
        ("432=20270105", REJECTED),
        ("59=2", f"{REJECTED}|103=4"),
        ("1=" + "x" * 10 + "|58=" + "x" * 13 + "|76=99999|439=99999", NEW),
        ("1=" + "x" * 11, REJECTED),
        ("58=" + "x" * 14, REJECTED),
        ("76=0", REJECTED),
        ("439=100000", REJECTED),
        ("50=MAKE", REJECTED),
        ("204=5|440=MM1", REJECTED),
        ("204=4|440=AWAY", NEW),
        ("111=5|1083=1|8020=4", NEW),
        ("111=5|1083=1|8020=5", REJECTED),
        *(
            (changes, f"{REJECTED}|103=11")
            for changes in ("847=FIND", "847=SRCH", "79=MM1", "47=C", "9373=B", "110=5", "100=X")
        ),
        ("40=1|44=|18=f", f"{REJECTED}|103=11"),
        ("59=3|847=POST", f"{REJECTED}|103=11"),
        ("18=G|111=5|1083=1", f"{REJECTED}|103=11"),
        *((f"{tag}=", "35=j|380=5") for tag in (11, 55, 541, 201, 202, 54, 38, 40, 60, 77, 204)),
    ],
)
def test_a_new_order(changes, answer):
    [reply] = Port("BROKF").send("D", OPTION, changes).expect(answer)
    assert answer == NEW or reply[58]
    assert reply[35] != "8" or set(reply) >= ALWAYS


def test_a_market_maker_names_its_own_badge():
    Port("MM1F").send("D", OPTION, "204=5|440=MM2").expect(REJECTED)


@pytest.mark.parametrize(
    ("before", "after", "allowed"),
    [
        ("", "59=1", True),
        ("59=1", "59=0", True),
        ("59=1", "59=3", True),
        ("", "59=4", False),
        ("", "59=6|432=20270105", False),
        ("", "54=2", False),
        ("", "204=1", False),
        ("", "202=100", False),
    ],
)
def test_what_a_replacement_may_change(before, after, allowed):
    port = Port("BROKF")
    port.send("D", OPTION, before).expect(NEW)
    reply = port.send("G", OPTION, f"11=B|41=A|{after}").replies()[0]
    assert reply[150] == "5" if allowed else (reply[35], reply[102], reply[434]) == ("9", "2", "2")


def test_a_replacement_keeps_the_account_and_time_in_force_and_loses_all_or_none():
    port = Port("BROKF")
    port.send("D", OPTION, "1=FUND|59=1|18=G").expect(NEW)
    port.send("G", OPTION, "11=B|41=A").expect("150=5|39=5|1=FUND|59=1")
    Port("MM1F", port.harness).send("D", OPTION, "54=2|38=1")
    port.expect("150=1|32=1")


@pytest.mark.parametrize(
    ("changes", "answer"),
    [
        (f"{SERIES}|54=2|38=1", "35=8|150=4|151=0"),
        (changed(SERIES, "201=0"), "35=9|102=2|434=1|39=0"),
        ("55=XYZ", "35=j|380=5"),
        ("41=Z", "35=9|11=C|41=Z|37=Unknown|102=1|434=1"),
    ],
)
def test_a_cancel(changes, answer):
    port = Port("BROKF")
    port.send("D", OPTION).expect(NEW)
    port.send("F", CANCEL, changes).expect(answer)


@pytest.mark.parametrize(
    ("changes", "legs", "answer"),
    [
        ("44=0|1092=2|18=G", LEGS, "150=0|167=MLEG|442=3|55=XYZ"),
        ("40=3|44=", LEGS, "35=3|371=40|373=5"),
        ("54=2", LEGS, "150=8|103=11"),
        ("18=f", LEGS, "150=8|103=11"),
        ("", LEGS.replace("608=OC", "608=ES", 1), "150=8|103=11"),
        ("", LEGS.replace("654=b", "654=a"), "150=8"),
        ("", LEGS.replace("612=110", "612=100"), "150=8"),
        ("", LEGS.replace("612=110", "612=111"), "35=j|380=2"),
        ("", LEGS.replace("600=XYZ", "600=QRS", 1), "150=8"),
        ("", LEGS.replace("623=1", "623=9999", 1), "150=0"),
        ("", LEGS.replace("623=1", "623=10000", 1), "150=8"),
        ("", LEGS.replace("|623=1", ""), "35=j|380=5"),
        ("", LEGS.replace("555=2", "555=1").partition("|654=b")[0], "150=8"),
        ("", "555=0", "35=j|380=5"),
    ],
)
def test_a_multileg_order_lists_its_strategy_only_if_it_is_well_formed(changes, legs, answer):
    port = Port("BROKF")
    port.send("AB", f"{changed(MULTILEG, changes)}|{legs}").expect(answer)
    listed = port.harness.venue.engine.listings.classes["XYZ"].strategies
    assert len(listed) == answer.startswith("150=0")


def test_the_kill_switch_and_its_notices():
    port = Port("BROKF")
    party = "1772=1|1671=1|1691=BROK|1693=59"
    port.send("UDA", KILL).expect(
        f"35=UDB|1770=K|1882=0|1883=0|1881=|1324=D|{party}",
        f"35=UDC|60=20270104-17:00:00.000|1324=D|{party}",
    )
    port.send("UDA", KILL, "1324=R").expect("35=UDB|1882=2|1883=2|1881=99|1324=R")
    port.harness.control("allow_reentry", firm="BROK")
    port.expect(f"35=UDC|1324=R|{party}")
    port.harness.control("kill", firm="BROK", ports=["BROKO"])
    port.expect()
