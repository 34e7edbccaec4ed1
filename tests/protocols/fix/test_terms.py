"""Which terms each dialect takes, repeats in its reports, and lets a later request spell anew."""

import pytest

from tests.protocols.fix.trading import LEGS, MULTILEG, OPTION, STOCK, Port, changed

BOTH = pytest.mark.parametrize(("name", "order"), [("BROKF", OPTION), ("BROKE", STOCK)])
CANCEL = "11=C|41=A|60=20270104-17:00:00"
FIRST_LEG, SECOND_LEG = (f"654={leg}" for leg in LEGS.split("|654=")[1:])
REVERSED = LEGS.replace("624=1", "624=x").replace("624=2", "624=1").replace("624=x", "624=2")
UNSUPPORTED = "150=8|103=11"


@pytest.mark.parametrize(
    ("legs", "answer"),
    [
        (LEGS, "150=4|11=C|41=A"),
        (f"55=XYZ|167=MLEG|{LEGS}", "150=4"),
        (f"555=2|{SECOND_LEG}|{FIRST_LEG}", "150=4"),
        (LEGS.replace("612=110", "612=110.00"), "150=4"),
        ("555=0", "150=4"),
        (REVERSED, "35=9|102=2|39=0"),
        (LEGS.replace("623=1", "623=2", 1), "35=9|102=2|39=0"),
    ],
)
def test_a_cancel_may_repeat_the_legs(legs, answer):
    port = Port("BROKF")
    port.send("AB", f"{MULTILEG}|{LEGS}").expect("150=0")
    port.send("F", f"{CANCEL}|{legs}").expect(answer)


def test_a_cancel_repeats_the_legs_as_its_own_order_had_them():
    port = Port("BROKF")
    port.send("AB", f"{changed(MULTILEG, '11=Z')}|{LEGS}").expect("150=0")
    port.send("AB", f"{changed(MULTILEG, '44=-5')}|{REVERSED}").expect("150=0")
    port.send("F", f"{CANCEL}|{REVERSED}").expect("150=4|41=A")


@pytest.mark.parametrize(
    ("name", "order", "terms"),
    [
        ("BROKE", STOCK, "59=5|18=f|47=P|111=100|211=0|9140=A|20006=R|20107=7"),
        ("BROKF", OPTION, "59=6|432=20270105|18=f|76=7|439=8|111=5|1083=1|8020=2"),
    ],
)
def test_every_report_repeats_the_terms(name, order, terms):
    port = Port(name)
    port.send("D", order, terms).expect(f"150=0|{terms}")
    port.send("G", order, f"11=B|41=A|{terms}").expect(f"150=5|{terms}")
    Port(f"MM1{name[-1]}", port.harness).send("D", order, "54=2|38=1")
    port.expect(f"150=1|{terms}")
    port.send("F", order, "11=C|41=B").expect(f"150=4|{terms}")
    port.send("D", order, f"11=D|38=0|{terms}").expect(f"150=8|{terms}")


def test_an_ioc_is_not_reported_as_a_day_order():
    Port("BROKE").send("D", STOCK, "59=3").expect("150=0|59=3", "150=4|59=3")


def test_defaults_are_not_reported():
    absent = "59=|47=|9140=|20006=|18=|111=|20107="
    Port("BROKE").send("D", STOCK, "59=0|47=A|9140=Y|20006=N").expect(f"150=0|{absent}")


def test_a_legs_report_repeats_the_terms():
    port, terms = Port("BROKF"), "59=3|76=7|439=8|1092=1"
    Port("MM1F", port.harness).send("AB", f"{changed(MULTILEG, '44=-4')}|{REVERSED}")
    port.send("AB", f"{MULTILEG}|{terms}|{LEGS}").expect(
        f"150=0|{terms}", f"442=2|{terms}", f"442=2|{terms}", f"442=3|150=2|{terms}"
    )


def test_a_cancel_reject_names_the_orders_client():
    port = Port("BROKE")
    [accepted] = port.send("D", STOCK, "109=BROK").expect("150=0")
    port.send("G", STOCK, "11=B|41=A|54=2").expect("35=9|109=BROK")
    port.send("F", STOCK, "11=C|41=A").expect("150=4")
    port.send("F", STOCK, "11=D|41=A").expect(f"35=9|102=0|109=BROK|37={accepted[37]}")
    port.send("F", STOCK, "11=E|41=Z|109=BROK").expect("35=9|102=1|109=")


@pytest.mark.parametrize(
    ("changes", "answer"),
    [
        *((each, "150=0") for each in ("9203=C", "9203=G M", "9203=H", "207=Q", "21=3")),
        *((f"{tag}=1", UNSUPPORTED) for tag in (9043, 9044, 9204, 9210, 9211, 9370, 9379, 9380)),
        ("9203=Z", "35=3|371=9203|373=5"),
        ("548=X", "35=3|371=548|373=2"),
        ("432=soon", "35=3|371=432|373=6"),
        ("200=January", "35=3|371=200|373=6"),
    ],
)
def test_the_tags_of_an_option_order(changes, answer):
    Port("BROKF").send("D", OPTION, changes).expect(answer)


@pytest.mark.parametrize(
    ("more", "answer"),
    [
        *((each, "150=0") for each in ("9202=N", "9203=C")),
        *((each, UNSUPPORTED) for each in ("9202=A", "9076=ABCD", "9370=1")),
        ("9203=H", "35=3|371=9203|373=5"),
        ("207=W", "150=8|103=0"),
    ],
)
def test_the_tags_of_a_multileg_order(more, answer):
    Port("BROKF").send("AB", f"{MULTILEG}|{more}|{LEGS}").expect(answer)


@pytest.mark.parametrize("field", ["566=1.00", "9564=O", "9624=5"])
def test_a_leg_tag_of_flex_orders_or_crosses_is_unsupported(field):
    legs = LEGS.replace("|600=", f"|{field}|600=")
    Port("BROKF").send("AB", f"{MULTILEG}|{legs}").expect(UNSUPPORTED)


@pytest.mark.parametrize(
    ("changes", "answer"),
    [
        ("9395=0", "150=0"),
        ("9395=1", "35=3|371=9395|373=5"),
        ("9396=0.01", "150=8|103=0"),
        ("9140=Z", "35=3|371=9140|373=5"),
        ("114=X", "35=3|371=114|373=5"),
        ("20107=x", "35=3|371=20107|373=6"),
        ("126=20270104", "35=3|371=126|373=6"),
        ("50=" + "x" * 32, "150=0"),
        ("50=" + "x" * 33, "150=8"),
    ],
)
def test_the_tags_of_a_stock_order(changes, answer):
    Port("BROKE").send("D", STOCK, changes).expect(answer)


@BOTH
@pytest.mark.parametrize(
    ("field", "reason"), [("167=BOO", 5), ("21=4", 5), ("59=Z", 5), ("54=9", 5), ("111=x", 6)]
)
def test_a_value_that_no_order_could_have_is_a_fault_of_form(name, order, field, reason):
    port, answer = Port(name), f"35=3|371={field.partition('=')[0]}|373={reason}"
    port.send("D", order, field).expect(answer)
    port.send("D", order).expect("150=0")
    port.send("G", order, f"11=B|41=A|{field}").expect(answer)


@BOTH
def test_an_order_for_another_exchange_is_refused(name, order):
    port = Port(name)
    port.send("D", order, "11=Z|207=W").expect("150=8|103=0")
    port.send("D", order, "207=Q").expect("150=0")
    port.send("G", order, "11=B|41=A|207=W").expect("35=9|39=0")


@pytest.mark.parametrize(
    ("before", "after", "same"),
    [
        ("59=6|126=20270104-18:00:00", "126=20270104-18:00:00.000", True),
        ("59=6|126=20270104-18:00:00", "126=20270104-18:00:00.001", False),
        ("110=100", "110=100.0", True),
        ("110=100", "110=200", False),
        ("20107=7", "20107=007", True),
        ("", "20107=0", False),
        ("59=5", "59=A", True),
        ("", "110=0.0|59=0|47=A|9140=Y|20006=N|76=INET", True),
    ],
)
def test_a_replacement_is_compared_by_value(before, after, same):
    port = Port("BROKE")
    [first] = port.send("D", STOCK, before).expect("150=0")
    answer = f"150=5|59={first.get(59, '')}|20107={first.get(20107, '')}" if same else "35=9"
    port.send("G", STOCK, f"11=B|41=A|{after}").expect(answer)


def test_a_purge_compares_groups_by_value_and_has_an_orders_limits():
    port, purge = Port("BROKE"), "11=P|1=BROK|109=BROK|22202=1"
    port.send("D", STOCK, "20107=7").send("D", STOCK, "11=B").take()
    for changes in ("20107=32768", "1=" + "x" * 33, "11=" + "x" * 65):
        port.send("PQ", purge, changes).expect("35=PR|22203=0")
    port.send("PQ", purge, "20107=007").expect("150=4|11=A", "35=PR|22203=1")


@BOTH
@pytest.mark.parametrize("instruction", ["", "f"])
def test_a_replacement_is_an_iso_only_if_it_says_so(name, order, instruction):
    port = Port(name)
    port.send("D", order, "18=f").expect("150=0|18=f")
    port.send("G", order, f"11=B|41=A|18={instruction}").expect(f"150=5|18={instruction}")
    [resting] = port.harness.venue.ports.gateways[name].trader.open_orders(None)
    assert resting.terms.iso == bool(instruction)


@pytest.mark.parametrize("symbol", ["ABR-A", "AIG+", "BRK.B", "ABC=", "A=B", "AB*", "AB^", "AB#"])
def test_a_symbols_suffix_is_read_whole(symbol):
    Port("BROKE").send("D", STOCK, f"55={symbol}").expect(f"150=8|103=1|55={symbol}")


@pytest.mark.parametrize(
    ("type", "answer"), [("U1", "35=j|380=3"), ("DSN", "35=j"), ("ZZ", "35=3")]
)
def test_a_rejection_is_routed_back(type, answer):
    route = "50=a|57=b|115=c|116=d|128=e|129=f|142=g|143=h|144=i|145=j"
    back = "57=a|50=b|128=c|129=d|115=e|116=f|143=g|142=h|145=i|144=j"
    Port("BROKF").send(type, route).expect(f"{answer}|372={type}|{back}")


def test_tag_zero_is_named_through_the_whole_venue():
    Port("BROKE").send("D", f"{STOCK}|0=x").expect("35=3|371=0|373=0")
