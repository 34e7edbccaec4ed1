"""Reading recorded days: what they supply, in which wrappings, and what is said of bad ones."""

import bz2
import datetime
import gzip
import subprocess
from struct import pack

import dpkt
import pytest

from tests.history.days import SECOND, TEN, add, directory, execute, small_day
from tests.support import VENUESIM, run_cli, split_soup
from venuesim.config.amendments import Amendment
from venuesim.config.reading import history_amendments, load
from venuesim.engine.units import InputError
from venuesim.history.day import read_events
from venuesim.history.events import Kind

MESSAGES = split_soup(small_day())[0]


def setup_of(path, *settings, symbols=None, venue=None):
    amendments = [Amendment.parse(each, "test") for each in settings]
    return load(venue, [*amendments, *history_amendments(path, symbols, "--history")])


def saved(folder, data, name="01302019.NASDAQ_ITCH50"):
    (folder / name).write_bytes(data)
    return folder / name


def story(path):
    return [(e.time, e.kind, e.reference, e.size, e.price) for e in read_events(path, None)]


def test_the_file_supplies_the_stocks_the_date_and_the_start(tmp_path):
    setup = setup_of(saved(tmp_path, small_day()))
    config = setup.config
    stocks = [(each.symbol, each.tier, each.previous_close) for each in config.stock]
    assert stocks == [("AAA", 1, 10_0000), ("BBB", 2, 20_0000)]
    assert (config.clock.date, config.clock.start) == (datetime.date(2019, 1, 30), TEN)
    assert "first price stands in: AAA 10.00, BBB 20.00" in setup.notes[0]


def test_what_the_user_sets_stands(tmp_path):
    venue = tmp_path / "venue.toml"
    venue.write_text(
        '[history]\nfile = "day"\n[clock]\nstart = "12:00"\n[[stock]]\nsymbol = "aaa"\ntier = 2\n'
    )
    saved(tmp_path, small_day(), "day")
    setup = setup_of(None, "stock.AAA.previous_close = 9.5", symbols="aaa", venue=venue)
    [stock] = setup.config.stock
    assert (stock.tier, stock.previous_close, setup.notes) == (2, 9_5000, ())
    assert setup.config.clock.start == 12 * 3600 * SECOND


def test_a_stub_order_is_not_taken_for_the_first_price(tmp_path):
    day = add(TEN, 1, b"B", 100, 100) + add(TEN, 2, b"S", 100, 10_0000) + execute(TEN, 2, 1)
    assert setup_of(saved(tmp_path, day)).config.stock[0].previous_close == 10_0000


def frame(transport):
    protocol = dpkt.ip.IP_PROTO_UDP if isinstance(transport, dpkt.udp.UDP) else dpkt.ip.IP_PROTO_TCP
    return bytes(dpkt.ethernet.Ethernet(data=dpkt.ip.IP(p=protocol, data=transport)))


def mold(first, messages, port=9):
    blocks = b"".join(pack(">H", len(each)) + each for each in messages)
    data = b"SESSION001" + pack(">QH", first, len(messages)) + blocks
    return frame(dpkt.udp.UDP(dport=port, ulen=8 + len(data), data=data))


def segment(at, data, port=9):
    return frame(dpkt.tcp.TCP(dport=port, seq=(2**32 - 40 + at) % 2**32, flags=16, data=data))


def captured(folder, frames, kind=dpkt.pcap):
    with (folder / "capture").open("wb") as file:
        writer = kind.Writer(file)
        for each in frames:
            writer.writepkt(each, 1)
    return folder / "capture"


SOUP = b"\x00\x1fA" + b"SESSION001" + b"1".rjust(20) + b"\x00\x01H"
SOUP += b"".join(pack(">H", len(each) + 1) + b"S" + each for each in MESSAGES)
OTHER_FEED = mold(1, [b"S" + bytes(11), b"m" + bytes(60)], port=10)
CAPTURES = {
    "a lost datagram is sent again": [
        *(OTHER_FEED, mold(1, MESSAGES[:3]), mold(4, []), mold(6, MESSAGES[5:])),
        mold(3, MESSAGES[2:5], port=11),
    ],
    "segments are split, late and repeated": [
        *(segment(0, SOUP[:50]), segment(90, SOUP[90:]), segment(30, SOUP[30:90])),
        *(segment(0, SOUP[:50]), segment(0, b"GET / HTTP/1.1", port=80)),
    ],
}


@pytest.mark.parametrize("kind", [dpkt.pcap, dpkt.pcapng])
@pytest.mark.parametrize("case", CAPTURES)
def test_a_capture_tells_the_same_story(tmp_path, case, kind):
    assert story(captured(tmp_path, CAPTURES[case], kind)) == story(saved(tmp_path, small_day()))


def test_so_does_a_file_that_is_gzipped_or_has_no_lengths(tmp_path):
    plain = story(saved(tmp_path, small_day()))
    assert len(plain) == len(MESSAGES)
    assert story(saved(tmp_path, gzip.compress(small_day()))) == plain
    assert story(saved(tmp_path, b"".join(b"\0\0" + each for each in MESSAGES))) == plain


def test_a_capture_with_a_gap_says_which_messages_it_lacks(tmp_path):
    with pytest.raises(InputError, match="at packet 2: the capture lacks messages 4 to 5"):
        story(captured(tmp_path, [mold(1, MESSAGES[:3]), mold(6, MESSAGES[5:])]))


LOBSTER = "AAA_2012-06-21_34200000_34800000_message_5.csv"
BAD = {
    "at byte 82: the file ends inside a message": ("day", small_day()[:100]),
    "at byte 38: it is out of order: 10:00:00 comes after 10:00:01": (
        "day",
        add(TEN + SECOND, 1, b"B", 1, 100) + add(TEN, 2, b"B", 1, 100),
    ),
    "at byte 41: a message of type 'A' takes 36 bytes, not 35": (
        "day",
        directory(1, "AAA") + b"\x00\x23A" + bytes(34),
    ),
    "at byte 0: an order needs a side": ("day", add(TEN, 1, b"?", 1, 100)),
    "at byte 0: this is not ITCH 5.0": ("day", b"\x89PNG" + bytes(50)),
    "this is a zip file; unpack it first": ("day", b"PK\x03\x04" + bytes(50)),
    "this is a bzip2 file": ("day", bz2.compress(small_day())),
    "this is a twice-gzipped file": ("day", gzip.compress(gzip.compress(small_day()))),
    "Compressed file ended": ("day", gzip.compress(small_day())[:-12]),
    "it has no messages about any stock": ("day", b""),
    "this is text, so it can only be a LOBSTER": ("notes.txt", b"a few words on the day"),
    "line 2: '34201,1,2' is not a LOBSTER message": (LOBSTER, b"34200,1,1,5,100,1\n34201,1,2"),
    "line 2: it is out of order": (LOBSTER, b"34201,1,1,5,100,1\n34200,1,2,5,100,1\n"),
    "line 1: its price, '10.00', is not a whole number of $0.0001": (
        LOBSTER,
        b"34200,1,1,5,10.00,1\n",
    ),
    "line 1: its order, '16,113', is not": (LOBSTER, b'34200,1,"16,113",5,1,1\n'),
    "line 1: '9:30:00' is not a time": (LOBSTER, b"9:30:00,1,1,5,100,1\n"),
    "line 1: a cross needs a size": (LOBSTER, b"34200,6,-1,-5,100,-1\n"),
    "line 2: a cross needs a size": (LOBSTER, b"\n34200,6,-1,5,99999999999,-1\n"),
    "line 1: a halt's price is": (LOBSTER, b"34200,7,1,5,100,1\n"),
    "line 1: type 9 is not 1 to 7": (LOBSTER, b"34200,9,1,5,100,1\n"),
}


@pytest.mark.parametrize("words", BAD)
def test_a_bad_file_is_named_with_the_place_and_the_cause(tmp_path, words):
    name, data = BAD[words]
    with pytest.raises(InputError) as error:
        setup_of(saved(tmp_path, data, name))
    assert str(error.value).startswith(f"{tmp_path / name}: ")
    assert words in str(error.value)


@pytest.mark.parametrize(
    "row",
    [
        b"34200,7;1;2;5;100;1",
        b"34200,7\t1\t2\t5\t100\t1",
        b'"34200,7",1,2,5,100,1',
        b"34200.7,1.0,2.0,5.0,100.0,1.0",
        b"34200,7;1,0;2,0;5,0;100,0;1,0",
        b"34200.7,\t1,\t2,\t5,\t100,\t1",
    ],
)
def test_a_lobster_row_may_have_a_decimal_comma_or_be_all_floats(tmp_path, row):
    assert story(saved(tmp_path, row, LOBSTER)) == [(34_200_700_000_000, Kind.ADD, 2, 5, 100)]


def test_an_unknown_symbol_gets_a_suggestion(tmp_path):
    with pytest.raises(InputError, match="it has no stock AAB; did you mean"):
        setup_of(saved(tmp_path, small_day()), symbols="AAB")


def test_an_order_that_lobster_never_adds_comes_where_its_reference_falls(tmp_path):
    rows = "34200,1,10,5,100,1\n34201,1,30,5,100,1\n34202,4,20,7,99,1\n34203,3,20,2,99,1\n"
    events = list(read_events(saved(tmp_path, rows.encode(), LOBSTER), None))
    adds = [(each.reference, each.size) for each in events if each.kind is Kind.ADD]
    assert adds == [(10, 5), (20, 9), (30, 5)]


def test_cut_keeps_one_stock_and_decode_reads_it_from_standard_input(tmp_path):
    day, small = saved(tmp_path, small_day()), tmp_path / "small.gz"
    assert run_cli("cut", day, small, "--symbols", "bbb").returncode == 0
    assert split_soup(gzip.decompress(small.read_bytes()))[0] == [MESSAGES[n] for n in (1, 4, 7)]
    printed = subprocess.run([*VENUESIM, "decode"], input=small.read_bytes(), capture_output=True)
    names = [line.split()[1] for line in printed.stdout.splitlines()]
    assert names == [b"directory", b"add_order", b"order_delete"]
    refused = run_cli("cut", day, tmp_path / "none", "--symbols", "CCC")
    assert (refused.returncode, list(tmp_path.glob("none*"))) == (2, [])
