"""Gaps, resends and resets. Numbers are those of the FIX session-level test cases."""

import pytest

from tests.protocols.fix.peer import SECOND, STAMP, check, logged_on, parse

AGAIN = f"43=Y|122={STAMP}|"
RESET = "98=0|108=30|141=Y|"


def test_2b_early_messages_wait_and_the_gap_is_asked_for_once():
    peer = logged_on()
    peer.order(4)
    peer.send("1", 5, "112=early|")
    peer.order(6)
    peer.order(2, AGAIN)
    peer.order(7)
    peer.expect("35=2|7=2|16=0")
    assert peer.orders() == ["O2"]
    peer.order(3, AGAIN)
    peer.order(4, AGAIN)
    peer.expect("35=0|112=early")
    assert peer.orders() == ["O2", "O3", "O4", "O6", "O7"]
    peer.order(9)
    peer.expect("35=2|7=8|16=0")


def test_a_gap_that_stays_open_is_asked_for_again():
    peer = logged_on()
    peer.order(3)
    peer.tick(10 * SECOND - 1)
    peer.order(4)
    peer.expect("35=2|7=2")
    peer.tick(10 * SECOND)
    peer.order(5)
    peer.order(6)
    peer.expect("35=2|7=2")


def test_only_a_mebibyte_is_held_and_the_rest_is_taken_from_the_resend():
    peer = logged_on()
    for number in range(3, 23):
        peer.send("D", number, f"11=O{number}|58={'x' * 60_000}|")
    peer.order(2, AGAIN)
    assert len(peer.delivered) == 1 + 2**20 // 60_100
    for number in range(3, 23):
        peer.order(number, AGAIN)
    assert peer.orders() == [f"O{number}" for number in range(2, 23)]


def test_nothing_held_from_an_old_connection_is_processed_on_a_new_one():
    peer = logged_on()
    peer.order(3)
    peer.drop()
    peer.log_on(4)
    peer.expect("35=A", "35=2|7=2")
    peer.order(2, AGAIN)
    assert peer.orders() == ["O2"]


@pytest.mark.parametrize(("type", "body"), [("D", "11=x|"), ("D", "43=N|"), ("4", "123=Y|36=9|")])
def test_2c_10d_a_number_too_low_ends_the_session(type, body):
    peer = logged_on()
    peer.send(type, 1, body)
    peer.expect("35=5|58=MsgSeqNum too low, expecting 2 but received 1", closed=True)


def test_2e_a_possible_duplicate_is_taken_only_the_first_time():
    peer = logged_on()
    peer.order(2, AGAIN)
    peer.order(2, AGAIN)
    peer.expect_next(3)
    assert peer.orders() == ["O2"]


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize(
    ("header", "reason"), [("43=Y|122=20240102-12:00:00.001|", 10), ("43=Y|", 1)]
)
def test_2f_2g_a_possible_duplicate_needs_an_earlier_original_time(number, header, reason):
    peer = logged_on()
    peer.order(number, header)
    peer.expect(f"35=3|45={number}|371=122|373={reason}")
    peer.expect_next(number + 1)
    assert peer.delivered == []


def test_8_session_messages_are_covered_by_one_gap_fill():
    peer = logged_on()
    peer.expect_next(2)
    peer.expect_next(3)
    peer.send("2", 4, "7=1|16=0|")
    peer.report("E1")
    peer.expect("35=4|34=1|43=Y|123=Y|36=4", "35=8|34=4|43=")


REPORT = f"35=8|34=2|17=E1|43=Y|122={STAMP}|52=20240102-12:00:05.000"
EVERYTHING = ["35=4|34=1|36=2", REPORT, "35=4|34=3|36=5", "35=3|34=5|43=Y", "35=8|34=6|17=E2"]


@pytest.mark.parametrize(
    ("span", "resent"),
    [
        ("7=1|16=0|", EVERYTHING),
        ("7=1|16=999999|", EVERYTHING),
        ("7=2|16=2|", [REPORT]),
        ("7=2|16=3|", [REPORT, "35=4|34=3|36=4"]),
        ("7=6|16=0|", ["35=8|34=6"]),
        ("7=7|16=0|", ["35=3|34=7|371=7|373=5"]),
        ("7=0|16=0|", ["35=3|371=7|373=5"]),
        ("7=3|16=2|", ["35=3|371=16|373=5"]),
    ],
)
def test_8_reports_and_rejects_are_sent_again_as_possible_duplicates(span, resent):
    peer = logged_on()
    peer.report("E1")
    peer.send("1", 2, "112=a|")
    peer.send("1", 3, "112=b|")
    peer.send("?", 4)
    peer.report("E2")
    peer.read()
    peer.tick(5 * SECOND)
    peer.send("2", 5, span)
    peer.expect(*resent)


def test_a_long_resend_is_the_same_however_late_it_is_read():
    peer = logged_on()
    for number in range(2, 1200):
        peer.report(f"E{number}")
    peer.read()
    peer.send("2", 2, "7=2|16=0|")
    [backlog] = peer.session.outbox.earlier
    first = next(backlog.chunks)
    assert len(parse(first)) < 1198
    peer.tick(SECOND)
    for _ in range(600):
        peer.report("later")
    peer.log_on(1, RESET)
    expected = (f"34={number}|17=E{number}|52={STAMP}" for number in range(2, 1200))
    check(first + b"".join(backlog.chunks), *expected)


def test_10a_an_early_gap_fill_waits_its_turn():
    peer = logged_on()
    peer.send("4", 3, "123=Y|36=10|")
    peer.expect("35=2|7=2|16=0")
    peer.order(2, AGAIN)
    peer.expect_next(10)


@pytest.mark.parametrize("new", [4, 10**17])
def test_10b_a_gap_fill_moves_the_number_on_and_withdraws_what_it_covers(new):
    peer = logged_on()
    peer.order(3)
    peer.order(new)
    peer.expect("35=2")
    peer.send("4", 2, f"{AGAIN}123=Y|36={new}|")
    peer.expect_next(new + 1)
    assert peer.orders() == [f"O{new}"]


def test_10c_a_duplicate_gap_fill_is_ignored():
    peer = logged_on()
    peer.send("4", 1, f"{AGAIN}123=Y|36=9|")
    peer.expect_next(2)


@pytest.mark.parametrize("new", [1, 2])
def test_10e_a_gap_fill_must_move_forward(new):
    peer = logged_on()
    peer.send("4", 2, f"123=Y|36={new}|")
    peer.expect("35=3|45=2|371=36|373=5")
    peer.expect_next(3)


@pytest.mark.parametrize("number", [0, 2, 50])
@pytest.mark.parametrize(("body", "new"), [("36=9|", 9), ("123=N|36=9|", 9), ("36=2|", 2)])
def test_11a_11b_a_reset_is_taken_whatever_its_own_number(number, body, new):
    peer = logged_on()
    peer.send("4", number, body)
    peer.expect_next(new)


def test_11c_a_reset_backwards_is_rejected_and_not_counted():
    peer = logged_on()
    peer.send("4", 2, "36=1|")
    peer.expect("35=3|45=2|371=36|373=5")
    peer.expect_next(2)


def missed_three():
    """Report 2 was sent, and 3 to 5 were made while the client was away."""
    peer = logged_on()
    peer.report("E2")
    peer.drop()
    for name in ("E3", "E4", "E5"):
        peer.report(name)
    peer.expect()
    return peer


def test_16_reports_made_offline_are_there_to_be_asked_for():
    peer = missed_three()
    peer.log_on(2)
    peer.expect("35=A|34=6")
    peer.send("2", 3, "7=3|16=0|")
    peer.expect("34=3|17=E3|43=Y", "34=4|17=E4", "34=5|17=E5", "35=4|34=6|36=7")


def test_16_reports_made_offline_are_sent_anew_after_a_reset_but_only_once():
    peer = missed_three()
    peer.log_on(1, RESET)
    peer.report("E6")
    peer.expect("35=A|34=1", "34=2|17=E3|43=", "34=3|17=E4", "34=4|17=E5", "34=5|17=E6")
    peer.send("2", 2, "7=3|16=3|")
    peer.expect("34=3|17=E4|43=Y")
    peer.drop()
    peer.log_on(1, RESET)
    peer.expect("35=A|34=1")


def test_16_a_reset_sends_only_the_reports_that_were_never_asked_for():
    peer = missed_three()
    peer.log_on(2)
    peer.send("2", 3, "7=4|16=4|")
    peer.drop()
    peer.report("E7")
    peer.log_on(1, RESET)
    peer.expect("35=A", "34=2|17=E3", "34=3|17=E5", "34=4|17=E7")


def test_19_a_possible_resend_goes_to_the_gateway_which_knows_the_ids_it_has_seen():
    peer = logged_on()
    peer.order(2)
    peer.send("D", 3, "97=Y|11=O2|")
    peer.expect()
    assert [(order.get(11), order.get(97)) for order in peer.delivered] == [
        ("O2", None),
        ("O2", "Y"),
    ]


def test_20_an_early_resend_request_is_served_once_and_our_own_gap_asked_for():
    peer = logged_on()
    peer.report("E1")
    peer.read()
    peer.send("2", 3, "7=2|16=0|")
    peer.order(4)
    peer.expect("35=8|34=2|43=Y", "35=2|34=3|7=2|16=0")
    peer.order(2, AGAIN)
    peer.expect_next(5)
    assert peer.orders() == ["O2", "O4"]


def test_20_resend_requests_that_cross_are_served_and_ours_is_renewed():
    peer = logged_on()
    peer.order(3)
    peer.expect("35=2|34=2|7=2")
    peer.send("2", 4, "7=1|16=0|")
    peer.expect("35=4|34=1|36=3", "35=2|34=3|7=2|16=0")
