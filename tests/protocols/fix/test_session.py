"""Logon, heartbeats and logout. Numbers are those of the FIX session-level test cases."""

import pytest

from tests.protocols.fix.peer import NOON, SECOND, STAMP, Peer, frame, logged_on, message, stamp
from venuesim.protocols.exchange.session import SHUT_DOWN

RESET = "98=0|108=30|141=Y|"


def test_1Sa_a_logon_is_answered():
    peer = Peer()
    peer.log_on(body="98=0|108=17|553=user|554=demo|384=2|372=D|385=S|372=8|385=R|")
    assert peer.read() == frame(f"35=A|34=1|49=NSDQ|56=BROKF|52={STAMP}|98=0|108=17|")
    assert peer.session.next_sequence() == 2
    peer.expect_next(2)


@pytest.mark.parametrize("fill_to", [5, 6])
def test_1Sa_a_logon_that_skips_numbers_is_answered_and_then_the_gap_is_asked_for(fill_to):
    peer = Peer()
    peer.log_on(5)
    peer.expect("35=A|34=1", "35=2|34=2|7=1|16=0")
    peer.send("4", 1, f"43=Y|123=Y|36={fill_to}|")
    peer.expect_next(6)


def test_1Sc_a_logon_for_another_exchange_is_dropped_and_uses_no_number():
    peer = Peer()
    peer.log_on(target="PHLX")
    peer.expect(closed=True)
    peer.log_on()
    peer.expect("35=A|34=1")


@pytest.mark.parametrize(
    ("logon", "cause"),
    [
        (message("A", 1, "98=0|"), "108"),
        (message("A", 1, "108=30|"), "98"),
        (message("A", 1, "98=0|108=-1|"), "108"),
        (message("A", 1, "98=0|108=30|108=30|"), "more than once"),
        (message("A", "x", "98=0|108=30|"), "MsgSeqNum"),
        (message("A", 0, "98=0|108=30|"), "too low"),
        (message("A", 2, RESET), "must be 1"),
        (message("A", 1, "98=0|108=30|", version="FIX.4.4"), "BeginString"),
        (message("A", 1, "98=0|108=30|", time="20240102-07:00:00"), "SendingTime"),
        pytest.param(message("A", 1, "98=1|108=30|"), "EncryptMethod", id="17"),
    ],
)
def test_1Sd_an_invalid_logon_draws_a_logout_that_says_why(logon, cause):
    peer = Peer()
    peer.write(logon)
    [logout] = peer.expect("35=5|34=1", closed=True)
    assert cause in logout[58]
    assert not peer.session.online


def test_numbers_carry_over_to_the_next_connection():
    peer = logged_on()
    peer.drop()
    peer.log_on(1)
    peer.expect("35=5|34=2|58=MsgSeqNum too low, expecting 2 but received 1", closed=True)
    peer.log_on(2)
    peer.expect("35=A|34=3")


@pytest.mark.parametrize("reconnect", [True, False])
def test_the_reset_flag_starts_both_sides_again(reconnect):
    peer = logged_on()
    peer.expect_next(2)
    if reconnect:
        peer.drop()
    peer.log_on(1, RESET)
    peer.expect("35=A|34=1|141=Y")
    peer.expect_next(2)


def test_an_invalid_logon_resets_nothing():
    peer = logged_on()
    peer.drop()
    peer.log_on(1, "98=1|108=30|141=Y|")
    peer.expect("35=5|34=2", closed=True)
    peer.log_on(2)
    peer.expect("35=A|34=3")


def test_a_second_logon_is_rejected_and_the_session_goes_on():
    peer = logged_on()
    peer.log_on(2)
    peer.expect("35=3|45=2|372=A")
    peer.expect_next(3)


def test_4a_a_heartbeat_is_sent_after_an_interval_with_nothing_else():
    peer = logged_on()
    peer.tick(10 * SECOND)
    peer.report("E1")
    peer.send("0", 2)
    peer.expect("35=8")
    peer.tick(40 * SECOND - 1)
    peer.expect()
    peer.tick(40 * SECOND)
    peer.expect("35=0|34=3|112=|52=20240102-12:00:40.000")


def test_4b_5_a_test_request_is_answered_and_a_heartbeat_is_not():
    peer = logged_on()
    peer.send("0", 2)
    peer.send("1", 3, "112=are you there|")
    peer.expect("35=0|34=2|112=are you there")


def sent_test_request():
    peer = logged_on()
    peer.tick(36 * SECOND - 1)
    peer.expect("35=0")
    peer.tick(36 * SECOND)
    [request] = peer.expect("35=1")
    return peer, request[112]


def test_6_silence_draws_one_test_request_and_then_a_logout():
    peer, _ = sent_test_request()
    peer.tick(37 * SECOND)
    peer.expect()
    peer.tick(72 * SECOND - 1)
    peer.expect("35=0")
    peer.tick(72 * SECOND)
    peer.expect("35=5|58=Heartbeat timeout: nothing received for 72s", closed=True)


def test_6_an_answer_keeps_the_session_up_until_the_next_silence():
    peer, request = sent_test_request()
    peer.send("0", 2, f"112={request}|")
    peer.tick(72 * SECOND)
    peer.expect("35=1")


def test_an_interval_of_zero_means_no_heartbeats_and_no_timeout():
    peer = Peer()
    peer.log_on(body="98=0|108=0|")
    peer.tick(86_400 * SECOND)
    peer.expect("35=A|108=0")


def test_a_stalled_session_sends_reports_but_no_sign_of_life():
    peer = logged_on()
    peer.session.stalled = True
    peer.send("1", 2, "112=x|")
    peer.tick(40 * SECOND)
    peer.expect()
    peer.report("E1")
    peer.session.stalled = False
    peer.tick(40 * SECOND)
    peer.expect("35=8|34=2", "35=1|34=3")


@pytest.mark.parametrize("body", ["45=1|373=5|58=no|", "58=|"])
def test_7_a_reject_is_counted_and_never_answered(body):
    peer = logged_on()
    peer.send("3", 2, body)
    peer.expect_next(3)
    assert peer.delivered == []


def test_12_the_exchange_logs_out_when_it_shuts_down():
    peer = logged_on()
    peer.session.end(SHUT_DOWN)
    peer.expect("35=5|34=2|58=The exchange is shutting down")


def test_13a_the_answer_to_our_logout_is_not_answered():
    peer = logged_on()
    peer.session.end(SHUT_DOWN)
    peer.session.hang_up("the venue shut down")
    peer.send("5", 2)
    peer.expect("35=5|34=2", closed=True)


def test_13b_a_logout_is_answered_and_nothing_after_it_is_read():
    peer = logged_on()
    peer.write(message("5", 2) + message("D", 3, "11=O3|"))
    peer.expect("35=5|34=2", closed=True)
    assert peer.delivered == []
    peer.log_on(3)
    peer.expect("35=A|34=3")


def test_13b_an_early_logout_is_answered_and_its_gap_asked_for_next_time():
    peer = logged_on()
    peer.send("5", 3)
    peer.expect("35=5", closed=True)
    peer.log_on(4)
    peer.expect("35=A", "35=2|7=2")


def test_2i_another_version_of_fix_ends_the_session():
    peer = logged_on()
    peer.send("0", 2, version="FIX.4.1")
    peer.expect("35=5|58=Incorrect BeginString: only FIX.4.2 is supported", closed=True)


@pytest.mark.parametrize(
    ("header", "reject"),
    [
        ({"sender": "MM1F"}, "371=49|373=9"),
        ({"target": "INET"}, "371=56|373=9"),
        ({"time": stamp(NOON - 120 * SECOND - 10**6)}, "371=52|373=10"),
        ({"time": stamp(NOON + 120 * SECOND + 10**6)}, "371=52|373=10"),
    ],
)
def test_2k_2o_wrong_parties_or_time_are_rejected_and_counted_and_end_the_session(header, reject):
    peer = logged_on()
    peer.send("D", 2, "11=O2|", **header)
    peer.expect(f"35=3|45=2|372=D|{reject}", "35=5", closed=True)
    assert peer.delivered == []
    peer.log_on(3)
    peer.expect("35=A")


@pytest.mark.parametrize("skew", [-120, 0, 120])
def test_2a_2h_2j_2n_2p_a_message_with_a_good_header_goes_to_the_gateway(skew):
    peer = logged_on()
    peer.send("D", 2, "50=BROK|11=O2|", time=stamp(NOON + skew * SECOND))
    peer.expect()
    [order] = peer.delivered
    assert (order.type, order.get(34), order.get(50), order.get(11)) == ("D", "2", "BROK", "O2")


def test_a_message_with_no_number_ends_the_session():
    peer = logged_on()
    peer.write(frame(f"35=0|49=BROKF|56=NSDQ|52={STAMP}|"))
    peer.expect("35=5|58=MsgSeqNum (34) is missing or is not a number", closed=True)
