import pytest

from tests.protocols.fix.peer import NOON, SECOND, frame, wire
from venuesim.protocols.fix.message import (
    FixMessage,
    decode,
    encode,
    format_timestamp,
    parse_timestamp,
)
from venuesim.protocols.fix.tags import MsgType, Tag


def test_a_message_has_the_standard_length_and_checksum():
    assert encode(FixMessage(MsgType.HEARTBEAT)) == wire("8=FIX.4.2|9=5|35=0|10=161|")


def test_fields_keep_their_order_and_latin_1_text():
    data = frame("35=AB|555=2|654=a|654=b|58=café=1|")
    message = FixMessage("AB", [(Tag.NO_LEGS, "2"), (654, "a"), (654, "b"), (58, "café=1")])
    assert encode(message) == data
    assert decode(data) == message
    assert decode(data) != FixMessage("AB", message.fields[::-1])
    repeated = [value for tag, value in message.fields if tag == 654]
    assert (message.get(654), repeated, message.get(11)) == ("a", ["a", "b"], None)


def test_a_data_field_may_hold_delimiters():
    data = frame("35=D|354=9|355=a|10=000||11=x|")
    message = FixMessage("D", [(354, "9"), (355, "a\x0110=000\x01"), (11, "x")])
    assert decode(data) == message
    assert encode(message) == data


def test_text_cannot_add_a_field_or_fail_to_encode():
    assert encode(FixMessage("8", [(58, "a\x0139=2 ≥")])) == frame("35=8|58=a 39=2 ?|")


@pytest.mark.parametrize("text", ["x=1", "1_1=a", " 11=a", "-1=a", "011=a", "²=a", "=a", "11", ""])
def test_what_is_not_a_field_is_kept_whole_under_tag_zero(text):
    assert decode(frame(f"35=D|{text}|55=X|")).fields == [(0, text), (55, "X")]


def test_timestamps_are_cut_not_rounded():
    assert format_timestamp(NOON + 999_999_999) == "20240102-12:00:00.999"
    assert format_timestamp(NOON + 1, places=9) == "20240102-12:00:00.000000001"
    assert format_timestamp(0) == "19700101-00:00:00.000"


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("20240102-12:00:00", NOON),
        ("20240102-12:00:00.250", NOON + 250_000_000),
        ("20240102-12:00:00.000001", NOON + 1000),
        ("20240102-12:00:00.000000001", NOON + 1),
        ("20240102-11:59:60", NOON),
        ("20240229-12:00:00", NOON + 58 * 86_400 * SECOND),
        ("20230229-12:00:00", None),
        ("00000101-12:00:00", None),
        ("20240102-24:00:00", None),
        ("20240102-12:00:00.5", None),
        ("20240102 12:00:00", None),
    ],
)
def test_parsing_timestamps(text, time):
    assert parse_timestamp(text) == time
