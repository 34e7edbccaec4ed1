"""What both dialects do alike. Numbers are those of the FIX session-level test cases."""

import random

import pytest

from tests.protocols.fix.trading import KILL, LEGS, MULTILEG, OPTION, STOCK, Port, changed

BOTH = pytest.mark.parametrize(("name", "order"), [("BROKF", OPTION), ("BROKE", STOCK)])


@BOTH
@pytest.mark.parametrize(
    ("changes", "answer"),
    [
        pytest.param("29999=x", "35=3|371=29999|373=0", id="14a"),
        pytest.param("112=x", "35=3|371=112|373=2", id="14c"),
        pytest.param("54=9", "35=3|371=54|373=5", id="14e side"),
        pytest.param("59=Z", "35=3|371=59|373=5", id="14e time in force"),
        pytest.param("38=ten", "35=3|371=38|373=6", id="14f quantity"),
        pytest.param("44=1e2", "35=3|371=44|373=6", id="14f price"),
        pytest.param("60=noon", "35=3|371=60|373=6", id="14f time"),
        pytest.param("44=", "35=j|380=5|379=A", id="14m price"),
        pytest.param("59=6", "35=j|380=5", id="14m expiry"),
        pytest.param("115=MAKE", "35=3|371=115|373=9", id="18b on behalf"),
        pytest.param("128=ARCA", "35=3|371=128|373=9", id="18b deliver to"),
    ],
)
def test_a_faulty_order_is_rejected_and_leaves_its_id_free(name, order, changes, answer):
    port = Port(name)
    port.send("D", order, changes).expect(f"{answer}|45=2|372=D")
    port.send("D", order, "115=BROK").expect("150=0")


def test_14b_a_required_tag_is_missing():
    Port("BROKE").send("D", STOCK, "21=").expect("35=3|371=21|373=1")


@pytest.mark.parametrize(
    ("name", "type"),
    [*(("BROKF", t) for t in ("s", "As", "J", "H", "8", "PQ")), ("BROKE", "UDA"), ("BROKE", "AB")],
)
def test_2r_a_valid_type_that_the_port_does_not_take(name, type):
    Port(name).send(type, "11=A").expect(f"35=j|372={type}|380=3")


@BOTH
def test_a_rejection_is_never_answered(name, order):
    port = Port(name)
    port.send("j", "372=8|380=0|999=x").send("3", "45=1").send("D", order).expect("34=2|150=0")


@BOTH
def test_19_a_used_id_is_dropped_whatever_poss_resend_says(name, order):
    port = Port(name)
    port.send("D", order, "97=Y").expect("150=0")
    port.send("D", order, "11=R|38=0").expect("150=8")
    port.send("D", order, "97=Y").send("D", order).send("D", order, "11=R").expect()
    port.send("G", order, "41=A|38=1").expect()
    assert [event.get("rule") for event in port.harness.events()].count("duplicate") == 4


def test_19_a_kill_is_dropped_only_if_it_is_marked_as_resent():
    port = Port("BROKF")
    port.send("UDA", KILL, "97=Y").expect("35=UDB", "35=UDC")
    port.send("UDA", KILL, "97=Y").expect()
    port.send("UDA", KILL).expect("35=UDB", "35=UDC")


@BOTH
def test_a_reset_forgets_numbers_but_not_orders(name, order):
    first = Port(name)
    first.send("D", order).expect("150=0")
    first.line.drop()
    second = Port(name, first.harness)
    second.send("D", order).send("G", order, "11=B|41=A").expect("34=2|150=5")


@BOTH
def test_the_replies_do_not_depend_on_how_the_bytes_are_split(name, order):
    whole, split = Port(name), Port(name)
    data = whole.frame("D", order) + whole.frame("G", changed(order, "11=B|41=A"))
    whole.line.write(data)
    for byte in data:
        split.line.write(bytes([byte]))
    assert whole.line.data == split.line.data
    whole.expect("150=0", "150=5")


@pytest.mark.parametrize(
    ("name", "requests"),
    [
        ("MM1F", {"D": OPTION, "G": OPTION, "F": OPTION, "AB": MULTILEG, "AC": MULTILEG}),
        ("MM1E", {"D": STOCK, "G": STOCK, "F": STOCK, "PQ": "1=MAKE|109=MAKE|22202=1"}),
        ("BROKF", {"D": OPTION, "UDA": KILL}),
    ],
)
def test_every_request_is_answered_and_every_report_adds_up(name, requests):
    chance, port = random.Random(6), Port(name)
    tags = "1 18 38 38 40 44 54 54 55 59 99 110 111 126 200 202 204 432 440 541 847 1083 9140 9355"
    values = ["", " ", *"0112234567GPQCNf²", "-1", "100", "1.05", "50.01", "9" * 18, "20270115"]
    seen, live = set(), ["0"]
    for number in range(1200):
        type = chance.choice(list(requests))
        changes = [
            f"{chance.choice(tags.split())}={chance.choice(values)}" for _ in range(number % 3)
        ]
        if type != "UDA":
            changes += [f"11={number}"]
        if type in ("D", "G"):
            changes.insert(0, f"54={chance.choice('12')}")
        if type in ("F", "G", "AC"):
            changes += [f"41={chance.choice(live[-3:])}"]
        body = changed(requests[type], "|".join(changes))
        if type in ("AB", "AC"):
            legs = LEGS.split("|")
            if number % 2:
                at = chance.randrange(len(legs))
                legs[at] = f"{legs[at][:4]}{chance.choice(values)}"
            body = "|".join([body, *legs])
        replies = port.send(type, body).replies()
        assert replies, body
        assert not port.line.closed, (body, port.harness.events()[-2:])
        for reply in replies:
            seen.add(reply.get(150, reply[35]))
            if reply.get(39) in ("0", "1", "2", "5") and reply[35] == "8":
                assert int(reply[38]) == int(reply[14]) + int(reply[151]), reply
                live.append(reply[11])
    assert seen >= ({"UDB", "UDC", "8"} if "UDA" in requests else set("0234589j"))
