import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.analysis.recordings import SAMPLES
from tests.support import play
from venuesim.core.control import STAFF
from venuesim.engine.units import InputError
from venuesim.protocols.codec.text import quoted
from venuesim.scenario.parser import split_words
from venuesim.views.events import EVENT_FIELDS, event_views

QUOTE = "MM1Q > quote XYZ-110C 10@1.00 10@1.10\n"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("boook XYZ-110C empty", "did you mean book?"),
        ("BROKO > by 1 XYZ-110C @1.10", "did you mean buy?"),
        ("BORKO > buy 1 XYZ-110C @1.10", "did you mean BROKO?"),
        ("BROKO > buy 1 XYZ-110C @1.10 icc", "did you mean ioc?"),
        ("BROKO > buy 1 XYZ-110C @1.10 quantty=1", "did you mean quantity?"),
        ("MM1Q < quote_replay", "did you mean quote_reply?"),
        ("MM1Q < quote_reply staus=valid", "did you mean status?"),
        ("MM1Q < quote_reply status=vallid", "did you mean valid?"),
        ("ctl hallt XYZ", "did you mean halt?"),
        ("event purgd", "did you mean purged?"),
        ("no event purged undrlying=XYZ", "did you mean underlying?"),
        ("no event executed why=x", "unknown executed field why"),
        ("no event purged badge=MMM1", "did you mean MM1?"),
        ("no event purged underlying=XYZZ", "did you mean XYZ?"),
        ("no event executed port=BORKO", "did you mean BROKO?"),
        ("no event executed instrument=XYZ-111C", "XYZ-111C"),
        ("counter rule=x subject=MM1 value=0 limt=1", "did you mean limit?"),
        ("BROKO > buy 1 XYZ-110C @1,10", "'1,10' is ambiguous"),
        ("book XYZ-110C bid 10@1,00", "'1,00' is ambiguous"),
        ("MM1Q < quote_execution price=1,10", "'1,10' is ambiguous"),
        ("BROKO > buy 1 XYZ-110C @1.10001", "finer than 0.0001"),
        ("event executed price=1.10001", "finer than 0.0001"),
        ("BROKO > buy 1 XYZ-110C", "write it as: buy SIZE"),
        ("BROKO > raw 0g", "write it as: raw HEX"),
        ("BROKO > tags 35=D", "for FIX ports"),
        ("BROKF > tags 11=A", "write it as: tags 35=TYPE"),
        ("BROKF > tags 35=D side=1", "a number for the tag"),
        ('event rejected why="open', "not closed"),
        ("at 11:00", "never goes back"),
        ("restart now", "write it as: restart"),
        ("set seed = 1", "must come before"),
        ("ctl halt NOPE", "NOPE"),
    ],
)
def test_a_mistake_names_its_line(line, words):
    with pytest.raises(InputError) as caught:
        play(f"{QUOTE}\n{line}\n")
    assert str(caught.value).startswith("test.scenario:3: ")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("MM1Q < quote_reply status=valid", "MM1Q < quote_reply status=bad_price"),
        ("MM2Q < nothing", "MM1Q < nothing"),
        ("restart\nMM1Q < closed", "MM1Q < closed"),
        ("event quoted bid=1", "event quoted bid=1.05"),
        ("event quoted\nno event quoted", "event quoted\nevent quoted"),
        ("no event quoted badge=MM2", "no event quoted instrument=xyz-270115-110c"),
        ("book XYZ-110C bid 10@1 ask 10 @ 1.10", "book XYZ-110C bid 10@1.00"),
        ('as BROK ctl halt XYZ\nrefused "staff"', 'ctl halt XYZ\nrefused "staff"'),
        (
            'counter rule="volume threshold" subject=MM1 underlying=XYZ value=0',
            'counter rule="volume threshold" subject=MM1 underlying=XYZ value=1',
        ),
    ],
)
def test_every_kind_of_expectation_can_fail(right, wrong):
    assert play(QUOTE + right).failure is None
    assert play(QUOTE + wrong).mismatch.line == 2 + wrong.count("\n")


@given(st.text(st.characters(max_codepoint=255)))
def test_any_value_from_the_wire_can_be_written_and_read_back(value):
    assert split_words(f"id={quoted(value)} # note") == [f"id={value}"]


def test_every_field_of_an_event_can_be_named():
    for path in SAMPLES:
        for view in event_views(play(path.read_text(), path).venue.log.since(0), STAFF):
            assert view["type"] in EVENT_FIELDS, path
            assert set(view) <= set(EVENT_FIELDS[view["type"]]), path
