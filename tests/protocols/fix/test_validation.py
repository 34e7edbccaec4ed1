"""Rejects. Numbers are those of the FIX session-level test cases."""

import random

import pytest

from tests.protocols.fix.peer import STAMP, frame, logged_on, message, parse
from venuesim.protocols.fix.tags import BusinessRejectReason, RejectReason

# FIX 4.2 has no SessionRejectReason for a repeated or misplaced tag, so those have none.
INVALID = {
    "2q unknown type": (message("ZZ", 2), "372=ZZ|373=11"),
    "2q empty type": (message("", 2), "372=|373=11"),
    "14a undefined tag": (message("0", 2, "999=x|"), "371=999|373=0"),
    "14a tag not a number": (message("D", 2, "x=1|"), "371=|373=0"),
    "14a tag zero": (message("0", 2, "0=x|"), "371=0|373=0"),
    "14a negative tag": (message("D", 2, "-1=x|"), "371=-1|373=0"),
    "14b body tag missing": (message("1", 2), "371=112|373=1"),
    "14b no time": (frame("35=D|34=2|49=BROKF|56=NSDQ|"), "371=52|373=1"),
    "14b no sender": (frame(f"35=D|34=2|56=NSDQ|52={STAMP}|"), "371=49|373=1"),
    "14b data with no length": (message("D", 2, "355=x|"), "371=354|373=1"),
    "14c tag of another message": (message("0", 2, "55=XYZ|"), "371=55|373=2"),
    "14d empty value": (message("D", 2, "11=|"), "371=11|373=4"),
    "14d empty target": (message("D", 2, target=""), "371=56|373=4"),
    "14e flag": (message("D", 2, "43=X|"), "371=43|373=5"),
    "14e data length": (message("D", 2, "354=5|355=x|"), "371=354|373=5"),
    "14f number": (message("2", 2, "7=one|16=0|"), "371=7|373=6"),
    "14f huge number": (message("2", 2, f"7={'9' * 5000}|16=0|"), "371=7|373=6"),
    "14f time": (message("D", 2, time="noon"), "371=52|373=6"),
    "14g header after body": (message("D", 2, "11=a|50=BROK|"), "371=50|373="),
    "14g body after trailer": (message("D", 2, "93=1|89=s|11=a|"), "371=11|373="),
    "14h body tag twice": (message("D", 2, "38=1|38=2|"), "371=38|373="),
    "14h type twice": (message("D", 2, "35=F|"), "371=35|373="),
    "14h leg with no group": (message("AB", 2, "654=a|654=b|"), "371=654|373="),
    "14i too few entries": (message("AB", 2, "555=3|654=a|654=b|"), "371=555|373=5"),
    "14i too many entries": (message("AB", 2, "555=1|654=a|654=b|"), "371=555|373=5"),
    "14i nested": (message("UDA", 2, "1772=1|1324=D|1671=2|1691=A|"), "371=1671|373=5"),
    "14j entry order": (message("AB", 2, "555=2|654=a|600=X|600=X|654=b|"), "371=600|373="),
    "14k delimiter in text": (message("D", 2, "58=one|two|"), "373=0"),
    "14n clear and encrypted": (message("D", 2, "90=4|91=11=b|11=a|"), "371=91|373=7"),
    "17 encrypted": (message("D", 2, "90=1|91=x|"), "371=91|373=7"),
}


@pytest.mark.parametrize("case", INVALID)
def test_an_invalid_message_is_rejected_and_counted(case):
    data, reject = INVALID[case]
    peer = logged_on()
    peer.write(data)
    [reply] = peer.expect(f"35=3|45=2|{reject}")
    assert reply[58]
    peer.expect_next(3)
    assert peer.delivered == []


def test_an_invalid_message_that_is_early_is_rejected_in_its_turn():
    peer = logged_on()
    peer.send("D", 3, "11=|")
    peer.expect("35=2")
    peer.order(2)
    peer.expect("35=3|45=3")


@pytest.mark.parametrize(
    ("type", "body"),
    [
        ("D", "11=a|29999=unknown|79=MM1|"),
        ("D", "78=2|79=a|80=1|79=b|80=2|386=0|354=3|355=a|b|"),
        ("AB", "555=2|654=a|600=X|624=1|654=b|624=2|600=X|38=1|"),
        ("UDA", "1770=k|1772=2|1324=D|1671=1|1691=A|1693=59|1324=D|1671=1|1691=B|1693=59|"),
        ("V", "267=2|269=0|269=1|"),
        *((type, "") for type in ["AC", "PQ", "s", "As", "J", "H", "m"]),
    ],
)
def test_15_21_well_formed_application_messages_go_to_the_gateway(type, body):
    peer = logged_on()
    peer.send(type, 2, body)
    peer.expect()
    assert [received.type for received in peer.delivered] == [type]


def test_15_header_fields_may_come_in_any_order():
    peer = logged_on()
    peer.write(frame(f"35=D|52={STAMP}|56=NSDQ|49=BROKF|34=2|11=O2|"))
    assert peer.orders() == ["O2"]


def test_2r_14m_a_gateway_can_reject_at_either_level():
    peer = logged_on()
    peer.send("R", 2)
    peer.order(3)
    request, order = peer.delivered
    peer.session.business_reject(request, BusinessRejectReason.UNSUPPORTED_MESSAGE_TYPE, "no")
    peer.session.business_reject(order, BusinessRejectReason.CONDITIONAL_TAG_MISSING, "price")
    peer.session.reject(order, RejectReason.INVALID_TAG_NUMBER, 999, "what")
    peer.expect(
        "35=j|45=2|372=R|379=|380=3|58=no",
        "35=j|45=3|372=D|379=O3|380=5|58=price",
        "35=3|45=3|371=999|372=D|373=0|58=what",
    )


def test_whatever_is_sent_the_replies_are_well_formed_and_numbered_in_order():
    chance = random.Random(2)
    tags = [7, 16, 34, 36, 43, 95, 96, 98, 108, 112, 122, 123, 555, 654, 1671, 1772, "", "x"]
    values = ["", "0", "1", "2", "5", "Y", "N", "-1", "²", STAMP]
    for _ in range(300):
        peer = logged_on()
        for number in range(2, 10):
            fields = [(chance.choice(tags), chance.choice(values)) for _ in range(number % 4)]
            body = "".join(f"{tag}={value}|" for tag, value in fields)
            type = chance.choice([*"012345AD", "AB", "UDA", "é"])
            peer.send(type, number + chance.choice([0, 0, 0, 0, 1]), body)
        numbers = [int(reply[34]) for reply in parse(peer.read()) if 43 not in reply]
        assert numbers == list(range(2, peer.session.next_sequence()))
