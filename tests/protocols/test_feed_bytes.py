"""Both feeds, byte for byte."""

import pytest

from tests.support import Harness, play
from venuesim.config.reading import load
from venuesim.protocols.itch import messages as itch
from venuesim.protocols.top import messages as top

NOON = 43_200_000_000_000
DAY = 'set clock.schedule = "trading-day"\n'


def u(size, *values):
    return b"".join(value.to_bytes(size) for value in values)


def published(feed, text, kinds):
    outcome = play(text)
    assert outcome.mismatch is None
    stream = outcome.venue.ports.feeds[feed].stream
    messages = [packet[3:] for batch in stream.read(1, stream.next) for packet in batch]
    return [message for message in messages if message[:1] in kinds]


def stock(kind, locate=1, time=NOON):
    return kind + u(2, locate, 0) + u(6, time)


def series(kind, id=1, time=NOON):
    return kind + u(2, 0) + u(8, time) + u(4, id)


@pytest.mark.parametrize(
    ("replies", "sizes"),
    [
        (
            itch.REPLIES,
            "S12 R39 H25 Y20 L26 V35 W12 K28 J35 h21 A36 F40 E31 C36 X23 D19 U35 P44 Q40 B19 "
            "I50 N20 O48",
        ),
        (top.REPLIES, "S12 m63 H16 q36 Q56 b26 a26 B36 A36 M21"),
    ],
)
def test_every_message_has_its_published_size(replies, sizes):
    tags = [each.record.__struct_config__.tag + str(each.head.size) for each in replies.layouts]
    assert tags == sizes.split()


def test_itch_opens_with_its_spins():
    messages = published("itch", "at 12:00", b"SRHY")
    assert bytes(each[0] for each in messages) == b"SRRRRHHHHYYYYSS"
    assert [messages[0], *messages[-2:]] == [stock(b"S", 0) + code for code in (b"O", b"S", b"Q")]
    assert messages[2] == stock(b"R", 2) + b"DEF     QN\0\0\0\x64NCZ PNN2N\0\0\0\0N"
    assert messages[5] == stock(b"H") + b"ABC     T     "
    assert messages[9] == stock(b"Y") + b"ABC     0"


def test_an_itch_timestamp_is_six_bytes_of_nanoseconds():
    text = 'set clock.start = "09:30:00.000000001"\nBROK5 > buy 100 ABC @50.00'
    [add] = published("itch", text, b"A")
    assert add[5:11] == (34_200_000_000_001).to_bytes(6) == bytes.fromhex("1f1aced9f001")


def test_an_orders_life_on_itch():
    text = """
        BROK5 > buy 500 ABC @50.00 id=A
        RIVL5 > sell 100 ABC @49.99
        BROK5 > cancel A quantity=300
        BROK5 > replace A 600 @50.01 id=B
        BROK5 > cancel B
    """
    assert published("itch", text, b"AFECXDUP") == [
        stock(b"A") + u(8, 1) + b"B" + u(4, 500) + b"ABC     " + u(4, 50_0000),
        stock(b"E") + u(8, 1) + u(4, 100) + u(8, 1),
        # The 300 that the cancel leaves include the 100 filled.
        stock(b"X") + u(8, 1) + u(4, 200),
        stock(b"U") + u(8, 1, 3) + u(4, 500, 50_0100),
        stock(b"D") + u(8, 3),
    ]


def test_attribution_and_hidden_trades_on_itch():
    text = """
        BROK5 > sell 100 ABC @50.10 display=A
        BROK5 > sell 999 ABC @50.05 hidden
        RIVL5 > buy 200 ABC @50.05
    """
    assert published("itch", text, b"AFECXDUP") == [
        stock(b"F") + u(8, 1) + b"S" + u(4, 100) + b"ABC     " + u(4, 50_1000) + b"BROK",
        stock(b"P") + u(8, 0) + b"B" + u(4, 200) + b"ABC     " + u(4, 50_0500) + u(8, 1),
    ]


def test_a_halt_and_its_cross_on_itch():
    text = """
        ctl halt ABC
        BROK5 > buy 300 ABC @50.00
        RIVL5 > sell 100 ABC @50.00 hidden
        ctl resume ABC
    """
    assert published("itch", text, b"HCQEP")[4:] == [
        stock(b"H") + b"ABC     H     ",
        stock(b"C") + u(8, 1) + u(4, 100) + u(8, 1) + b"N" + u(4, 50_0000),
        stock(b"Q") + u(8, 100) + b"ABC     " + u(4, 50_0000) + u(8, 2) + b"H",
        stock(b"H") + b"ABC     T     ",
    ]


def test_a_cross_with_no_shares_still_prints():
    text = DAY + 'set clock.start = "09:00"\nat 09:30'
    first, *others = published("itch", text, b"Q")
    head = stock(b"Q", time=34_200_000_000_000)
    assert first == head + u(8, 0) + b"ABC     " + u(4, 0) + u(8, 1) + b"O"
    assert len(others) == 3


@pytest.mark.parametrize(("feed", "codes"), [("itch", b"OSQMEC"), ("top", b"OSQNLEC")])
@pytest.mark.parametrize("start", ["06:00", "20:00"])
def test_nothing_follows_the_last_message_of_the_day(feed, codes, start):
    text = DAY + f'set clock.start = "{start}"\nat 21:00\nctl halt ABC\nctl halt XYZ'
    messages = published(feed, text, bytes(range(256)))
    assert bytes(each[-1] for each in messages if each[:1] == b"S") == codes
    assert messages[-1][:1] + messages[-1][-1:] == b"SC"


def test_top_opens_with_its_directory_and_then_the_states():
    messages = published("top", "at 12:00", b"SmH")
    assert bytes(each[0] for each in messages) == b"S" + b"m" * 8 + b"SS" + b"H" * 8
    assert messages[0] == b"S\0\0" + u(8, NOON) + b"O"
    terms = u(1, 27, 1, 15) + u(4, 110_0000) + b"P"
    assert messages[8] == series(b"m", 104) + b"QRS     " + terms + b"QRS          NYP" + b" " * 16
    assert messages[-1] == series(b"H", 104) + b"T"


def test_one_side_or_both_on_top():
    text = """
        MM1Q > quote XYZ-100C 10@5.00 20@5.20
        BROKO > buy 3 XYZ-100C @5.00 customer
        BROKO > sell 4 XYZ-100C @5.20 professional
        MM1Q > quote XYZ-100P 10@0.50 0@0
        MM1Q > quote XYZ-100P 0@0 0@0
    """
    assert published("top", text, b"qQbBaA") == [
        series(b"q") + b" " + u(2, 0, 500, 10, 0, 0) + u(2, 0, 520, 20, 0, 0),
        series(b"b") + b" " + u(2, 0, 500, 13, 3, 0),
        series(b"a") + b" " + u(2, 0, 520, 24, 0, 4),
        series(b"b", 2) + b" " + u(2, 0, 50, 10, 0, 0),
        series(b"b", 2) + b" " + u(2, 0, 0, 0, 0, 0),
    ]


@pytest.mark.parametrize(
    ("quote", "kind", "body"),
    [
        ("65535@655.35 0@0", b"b", u(2, 0, 65535, 65535, 0, 0)),
        ("65536@655.35 0@0", b"B", u(4, 0, 655_3500, 65536, 0, 0)),
        ("65535@655.40 0@0", b"B", u(4, 0, 655_4000, 65535, 0, 0)),
        ("0@0 65535@655.35", b"a", u(2, 0, 65535, 65535, 0, 0)),
        ("0@0 65536@655.35", b"A", u(4, 0, 655_3500, 65536, 0, 0)),
        ("0@0 65535@655.40", b"A", u(4, 0, 655_4000, 65535, 0, 0)),
        ("65535@1.00 1@655.35", b"q", u(2, 0, 100, 65535, 0, 0, 0, 65535, 1, 0, 0)),
        ("65536@1.00 1@655.35", b"Q", u(4, 0, 1_0000, 65536, 0, 0, 0, 655_3500, 1, 0, 0)),
        ("65535@1.00 1@655.40", b"Q", u(4, 0, 1_0000, 65535, 0, 0, 0, 655_4000, 1, 0, 0)),
    ],
)
def test_top_uses_the_short_form_while_everything_fits(quote, kind, body):
    messages = published("top", f"MM3Q > quote QRS-100C {quote}", b"qQbBaA")
    assert messages == [series(kind, 101) + b" " + body]


def test_a_size_beyond_even_the_long_form_is_capped():
    last_two = published("top", "BROKO > buy 999999 XYZ-100C @1.00\n" * 4295, b"B")[-2:]
    assert [each[24:28] for each in last_two] == [u(4, 4294 * 999_999), b"\xff" * 4]


def test_the_end_of_a_replay_is_not_numbered():
    harness = Harness()
    # 3 system events, 8 directory messages and 8 trading actions.
    feed = harness.login("TOP", sequence=19)
    assert feed.frames() == [b"S" + series(b"H", 104) + b"T", b"SM" + b"20".rjust(20)]
    harness.control("halt", symbol="XYZ")
    live = feed.messages()
    feed.drop()
    assert harness.login("TOP", sequence=20).messages() == [*live, b"M" + b"24".rjust(20)]


def test_a_login_for_new_messages_only_has_no_replay_to_end():
    harness = Harness()
    assert harness.login("TOP", sequence=0).frames() == []


def test_itch_replays_from_the_start_with_no_marker():
    harness = Harness()
    messages = harness.login("ITCH", sequence=1).messages()
    assert (messages[0], messages[-1]) == (stock(b"S", 0) + b"O", stock(b"S", 0) + b"Q")


def test_a_feed_with_no_reader_is_never_built(tmp_path):
    (tmp_path / "venue.toml").write_text('[[stock]]\nsymbol = "ABC"\nprevious_close = 50\n')
    assert Harness(setup=load(tmp_path / "venue.toml")).venue.ports.feeds == {}
