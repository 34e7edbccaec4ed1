"""SoupBinTCP as a client sees it: logins, replay, heartbeats and framing."""

import pytest

from tests.protocols.otto.packed import accepted, ask, cancel, canceled, heard, order
from tests.protocols.packing import venue
from tests.protocols.sqf import packed as sqf
from tests.support import login, soup, split_soup
from venuesim.protocols.exchange.stream import SEGMENT

SECOND = 10**9
# An OTTO port's day begins with three system events and eight series.
OPENING = 11


def attempt(harness, data, protocol="otto"):
    peer = harness.connect(protocol)
    peer.write(data)
    return peer


def login_accepted(sequence):
    return b"\x00\x1fA  20270104" + str(sequence).encode().rjust(20)


@pytest.mark.parametrize(
    "request_",
    [
        b"\x00\x2fLBROKO demo      " + b" " * 10 + b" " * 18 + b"12",
        b"\x00\x2fLBROKO demo        20270104" + b"0" * 18 + b"12",
        b"\x00\x2fLBROKO demo      20270104  " + b"12" + b" " * 18,
        b"\x00\x2fL BROKO      demo" + b" " * 10 + b"12" + b" " * 18,
        b"\x00\x2fLbRoKo DEMO      " + b" " * 10 + b" " * 18 + b"12",
        *(
            b"\x00\x34LBROKO demo      " + b" " * 28 + b"12" + timeout
            for timeout in (b" 5000", b"5000 ", b"5000\0", b"     ", bytes(5))
        ),
    ],
)
def test_logins_of_either_length_padding_and_case(harness, request_):
    peer = attempt(harness, request_)
    assert (peer.data, peer.closed) == (login_accepted(12), False)


@pytest.mark.parametrize(
    ("request_", "reply"),
    [
        (login("BROKO", "wrong"), b"\x00\x02JA"),
        (login("BROKO", ""), b"\x00\x02JA"),
        (login("NOONE"), b"\x00\x02JA"),
        (login("MM1Q"), b"\x00\x02JA"),
        (login("BROKO", session="20270103"), b"\x00\x02JS"),
        (login("BROKO", sequence="one"), b""),
        (login("BROKO", sequence=-1), b""),
        (login("BROKO", timeout="soon "), b""),
        (login("BROKO", timeout="1"), b""),
        (soup(login("BROKO")[2:-1]), b""),
        (soup(b"U" + order()) + login("BROKO"), b""),
        (soup(b"R"), b""),
        (b"\x00\x00", b""),
        (b"GET / HTTP/1.1\r\n\r\n", b""),
    ],
)
def test_a_bad_start_closes_with_nothing_replayed_or_done(harness, request_, reply):
    peer = attempt(harness, request_ + soup(b"U" + order()))
    assert (peer.data, peer.closed) == (reply, True)
    assert attempt(harness, login("BROKO", sequence=0)).data == login_accepted(OPENING + 1)


@pytest.mark.parametrize(
    ("wanted", "first"), [(0, 12), ("", 12), (1, 1), (11, 11), (12, 12), (13, 12), (10**20 - 1, 12)]
)
def test_the_reply_says_where_the_stream_resumes(harness, wanted, first):
    whole = harness.login("BROKO", sequence=1)
    stream = whole.frames()
    whole.drop()
    assert len(stream) == OPENING
    replay = b"".join(map(soup, stream[first - 1 :]))
    assert attempt(harness, login("BROKO", sequence=wanted)).data == login_accepted(first) + replay


def test_a_second_login_is_refused_and_the_first_carries_on(harness):
    first, second = harness.login("BROKO"), attempt(harness, login("BROKO"))
    assert (second.data, second.closed) == (b"\x00\x02JS", True)
    assert ask(first, order()) == [accepted(order(), 1)]


def test_replay_across_stored_segments_is_what_was_sent_live(harness):
    peer = harness.login("BROKO", sequence=1)
    peer.write(b"".join(soup(b"U" + cancel(str(n))) for n in range(2 * SEGMENT + 5)))
    live = peer.frames()
    assert len(live) == OPENING + 2 * SEGMENT + 5
    # The directory is a segment of its own, which ends at message 9.
    edges = [start + step for start in (10, 10 + SEGMENT, 10 + 2 * SEGMENT) for step in (-1, 0, 1)]
    for first in [1, *edges, len(live)]:
        peer.drop()
        peer = harness.login("BROKO", sequence=first)
        assert peer.frames() == live[first - 1 :]


def test_a_request_sent_with_the_login_is_answered_after_the_replay(harness):
    peer = attempt(harness, login("BROKO") + soup(b"U" + order()))
    assert peer.frames()[1 + OPENING :] == [b"S" + accepted(order(), 1)]


def test_unsequenced_messages_are_neither_counted_nor_replayed(harness):
    peer = attempt(harness, login("MM1Q", sequence=0), "sqf")
    first = int(peer.frames()[0][11:])
    sqf.ask(peer, sqf.block(sqf.quote(bid_size=0, offer_size=0)))
    (rejection,) = sqf.ask(peer, sqf.sweep(contracts=0, badge=sqf.BADGE))
    peer.drop()
    assert harness.login("MM1Q", first).frames() == [rejection]


def test_a_heartbeat_follows_a_second_of_sending_nothing(harness):
    peer = harness.login("BROKO")
    harness.pass_real_time(SECOND // 2)
    ask(peer, order())
    for _ in range(2):
        harness.pass_real_time(SECOND - 1)
        assert peer.data == b""
        harness.pass_real_time(1)
        assert peer.frames() == [b"H"]


def test_venue_time_neither_brings_heartbeats_nor_drops_a_client(harness):
    peer = harness.login("BROKO")
    harness.control("set_clock", time="13:00:00")
    harness.pass_real_time(0)
    assert (peer.data, peer.closed) == (b"", False)


@pytest.mark.parametrize(
    ("settings", "timeout", "limit"),
    [
        ([], "", 30 * SECOND),
        ([], "    0", 30 * SECOND),
        ([], " 2500", 5 * SECOND // 2),
        (['port.BROKO.idle_limit = "15s"'], "", 15 * SECOND),
        (['port.BROKO.idle_limit = "15s"'], "60000", 60 * SECOND),
    ],
)
def test_the_idle_limit_is_the_logins_or_the_ports_or_30_seconds(settings, timeout, limit):
    harness = venue(*settings)
    peer = attempt(harness, login("BROKO", timeout=timeout))
    harness.pass_real_time(limit - 1)
    assert not peer.closed
    harness.pass_real_time(1)
    assert peer.closed


@pytest.mark.parametrize("frame", [b"R", b"+hello", b"U" + cancel()])
def test_any_packet_is_a_sign_of_life(harness, frame):
    peer = harness.login("BROKO")
    harness.pass_real_time(29 * SECOND)
    peer.write(soup(frame))
    harness.pass_real_time(30 * SECOND - 1)
    assert not peer.closed
    harness.pass_real_time(1)
    assert peer.closed


def test_a_connection_has_30_seconds_to_log_in(harness):
    peer = attempt(harness, soup(b"+hello") + login("BROKO")[:-1])
    harness.pass_real_time(30 * SECOND - 1)
    assert not peer.closed
    harness.pass_real_time(1)
    assert (peer.data, peer.closed) == (b"", True)


def test_debug_packets_are_ignored_but_for_our_own_clients_marker(harness):
    peer = attempt(harness, soup(b"+hello") + login("BROKO") + soup(b"+") + soup(b"+venuesim"))
    assert [frame[:1] for frame in peer.frames()] == [b"A"] + [b"S"] * OPENING
    peer.write(soup(b"+venuesim: caught up"))
    assert peer.frames() == [b"+venuesim: caught up"]


def test_a_shutdown_ends_the_session(harness):
    peer = harness.login("BROKO")
    harness.acceptor.shut_down()
    assert (peer.data, peer.closed) == (b"\x00\x01Z", True)


@pytest.mark.parametrize(("size", "closed"), [(16_384, False), (16_385, True)])
def test_the_largest_packet(harness, size, closed):
    peer = harness.login("BROKO")
    peer.write(soup(b"+" * size))
    assert peer.closed == closed


@pytest.mark.parametrize(
    "ending",
    [soup(b"O"), soup(b"?"), soup(b"S" + order("X")), soup(b"Rx"), login("BROKO"), b"\x00\x00"],
    ids=["logout", "unknown", "sequenced", "long heartbeat", "second login", "no length"],
)
def test_nothing_after_the_end_of_a_connection_is_processed_on_it_or_the_next(harness, ending):
    old, late = harness.login("BROKO"), soup(b"U" + order("B"))
    old.write(soup(b"U" + order()) + ending + late + late[:20])
    assert (heard(old), old.closed) == ([accepted(order(), 1)], True)
    new = harness.login("BROKO", sequence=OPENING + 2)
    old.write(late[20:])
    old.drop()
    assert ask(new, cancel()) == [canceled("A", 1, b"U")]


@pytest.mark.parametrize(
    ("protocol", "port", "requests"),
    [
        ("otto", "BROKO", [order(), cancel()]),
        ("sqf", "MM1Q", [sqf.block(sqf.quote()), sqf.purge_request()[:-1]]),
    ],
)
def test_however_the_bytes_are_split_the_replies_are_the_same(protocol, port, requests):
    data = login(port, sequence=0) + b"".join(soup(b"U" + each) for each in requests)

    def replies(*pieces):
        peer = harness.connect(protocol)
        for piece in pieces:
            peer.write(piece)
        return peer.data

    harness = venue()
    whole = replies(data)
    assert len(split_soup(whole)[0]) == {"otto": 3, "sqf": 4}[protocol]
    harness = venue()
    assert replies(*(data[at : at + 1] for at in range(len(data)))) == whole
    for at in range(1, len(data)):
        harness = venue()
        assert replies(data[:at], data[at:]) == whole
