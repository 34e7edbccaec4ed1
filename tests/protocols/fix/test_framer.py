"""Numbers in test names are those of the FIX session-level test cases."""

import random

import pytest

from tests.protocols.fix.peer import frame, logged_on, message, wire
from venuesim.protocols.codec.framer import ProtocolError, Refusal
from venuesim.protocols.fix.framer import FixFramer

GOOD = message("D", 3, "11=O3|")
LOST = message("D", 2, "11=O2|")
BODY = "35=D|34=2|49=BROKF|56=NSDQ|52=20240102-12:00:00.000|11=O2|"
GARBLED = {
    "2d junk": (b"GET / HTTP/1.1\r\n8=FI", "8=FIX"),
    "2m length short": (frame(BODY, length=len(BODY) - 1), "BodyLength"),
    "2m length long": (frame(BODY, length=len(BODY) + 30), "BodyLength"),
    "2m length not a number": (frame(BODY, length="x"), "BodyLength"),
    "2t length not second": (wire("8=FIX.4.2|35=0|9=5|10=161|"), "BodyLength"),
    "2t type not third": (frame("34=2|35=0|"), "MsgType"),
    "3b wrong checksum": (wire("8=FIX.4.2|9=5|35=0|10=162|"), "is 162, not 161"),
    "3c cut short": (LOST[:40], "BodyLength"),
    "3e two-digit checksum": (LOST[:-4] + wire("12|"), "CheckSum"),
    "3e no last delimiter": (LOST[:-1], "CheckSum"),
}


def cut(*pieces):
    framer = FixFramer()
    frames = [found for piece in pieces for found in framer.split(piece)]
    return frames, framer.skipped, framer.error


def test_2l_2s_3a_3d_good_messages_are_cut_wherever_the_bytes_are_split():
    data = LOST + GOOD
    for at in range(len(data)):
        assert cut(data[:at], data[at:]) == ([LOST, GOOD], [], "")


def test_a_message_inside_a_data_field_is_not_cut_out():
    outer = frame(f"35=D|95={len(GOOD)}|96={GOOD.decode()}|")
    assert cut(outer) == ([outer], [], "")


@pytest.mark.parametrize("case", GARBLED)
def test_a_garbled_message_is_ignored_and_the_next_draws_a_resend_request(case):
    garbled, reason = GARBLED[case]
    peer = logged_on()
    peer.write(garbled + GOOD)
    peer.expect("35=2|34=2|7=2|16=0")
    [skipped] = peer.framer.skipped
    assert reason in skipped
    peer.write(LOST)
    assert peer.orders() == ["O2", "O3"]


def test_the_outcome_does_not_depend_on_how_damaged_bytes_are_split():
    chance = random.Random(1)
    parts = [GOOD, GOOD, b"8", b"8=FIX", *(data for data, _ in GARBLED.values())]
    for _ in range(200):
        data = bytearray(b"".join(chance.choices(parts, k=6)))
        data[chance.randrange(len(data))] = chance.randrange(256)
        data = bytes(data)
        assert cut(*(data[at : at + 1] for at in range(len(data)))) == cut(data)


def test_a_message_may_have_64_kib_and_no_more():
    largest, over = (frame(f"35=0|58={'x' * size}|") for size in (65502, 65503))
    assert len(largest) == 65536
    assert cut(largest) == ([largest], [], "")
    error = "a message of 65537 bytes is over the limit of 65536"
    assert cut(GOOD + over[:20], GOOD) == ([GOOD], [], error)


@pytest.mark.parametrize(
    ("secrets", "blanked", "password"),
    [
        ("554=demo|925=newer|", "554=****|925=*****|", b"demo"),
        ("95=3|96=a|b|", "95=3|96=***|", b"a\x01b"),
        ("95=3|96=raw|554=demo|", "95=3|96=***|554=****|", b"demo"),
        ("95=99|96=ab|cd|", "95=99|96=**|**|", b"ab"),
        ("553=user|", "553=user|", b""),
    ],
)
def test_secrets_stop_at_the_framer(secrets, blanked, password):
    framer = FixFramer()
    assert framer.split(message("A", 1, secrets)) == [message("A", 1, blanked)]
    assert framer.password == password


def test_2S_the_first_message_must_be_a_logon():
    assert FixFramer().username(message("A", 1)) == "BROKF"
    with pytest.raises(ProtocolError, match="must be a Logon"):
        FixFramer().username(GOOD)


@pytest.mark.parametrize("refusal", Refusal)
def test_1Sb_1Sc_a_duplicate_or_unknown_identity_is_dropped_without_a_word(refusal):
    assert FixFramer().refuse(refusal) == b""
