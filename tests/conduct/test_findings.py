"""What scenario files cannot show: evidence, silence, storms, and a venue that was itself busy."""

from tests.support import Harness, login, play, soup
from venuesim.engine.units import MILLISECOND, SECOND
from venuesim.protocols.exchange.session import Session, SessionContext
from venuesim.protocols.exchange.stream import StreamStore


def findings(harness):
    return [event["name"] for event in harness.events() if event["type"] == "finding"]


def test_a_finding_shows_its_messages_in_its_firms_events_alone(serve):
    server = serve()
    with server.socket("ouch50") as client:
        client.sendall(login("BROK5", sequence=9))
        assert client.recv(3)[2:] == b"A"
    [finding] = server.findings()
    assert finding["messages"] == [
        "12:00:00  BROK5 > login sequence=9",
        "12:00:00  BROK5 < login accepted sequence=2",
    ]
    assert finding["harm"] and finding["remedy"]
    assert server.acting_with("brok").get("events?type=finding") == [finding]
    assert server.acting_with("make").get("events?type=finding") == []
    assert "sequence-past-end" in server.log()


def test_the_evidence_of_sending_on_is_the_purge_and_the_last_try():
    tries = "at +1100ms\nMM1Q > quote XYZ-110C 7@1.00 7@1.10\n" * 2
    log = play(f"MM1Q > quote XYZ-110C 9@1.00 9@1.10\nctl breach MM1Q\n{tries}").venue.log
    [finding] = [event for _, event in log.since(0) if hasattr(event, "harm")]
    purge, request, reply = finding.messages
    assert purge.startswith("12:00:00  MM1Q < underlying_purge")
    assert request.startswith("12:00:02.200  MM1Q > quote_block") and "bid_size=7" in request
    assert "status=reentry" in reply


def test_fifteen_seconds_of_silence_are_a_fault_unless_the_login_asked_for_more():
    harness = Harness()
    harness.login("BROK5")
    harness.connect("ouch42").write(login("BROK4", timeout="20000"))
    harness.pass_real_time(15 * SECOND - 1)
    assert findings(harness) == []
    harness.pass_real_time(1)
    assert findings(harness) == ["missing-heartbeats"]
    harness.pass_real_time(5 * SECOND)
    assert findings(harness) == ["missing-heartbeats"] * 2


def test_time_in_which_the_venue_was_busy_counts_against_nobody():
    harness = Harness()
    harness.login("BROK5")
    harness.login("BROK4")
    harness.control("fault", port="BROK4", kind="drop")
    harness.clock.fixed_wall += 60 * SECOND
    harness.acceptor.beat(deaf_for=59 * SECOND)
    assert findings(harness) == []


def test_a_storm_is_over_thirty_refusals_in_two_seconds():
    for spacing, found in ((67, []), (66, ["login-storm"])):
        harness = Harness()
        harness.control("fault", port="BROK5", kind="refuse_logins")
        for _ in range(60):
            harness.connect("ouch50").write(login("BROK5"))
            harness.pass_real_time(spacing * MILLISECOND)
        assert findings(harness) == found


def test_a_client_is_not_late_for_a_purge_that_a_fault_holds_back():
    tries = "at +1100ms\nMM1Q > quote XYZ-110C 7@1.00 7@1.10\nno event finding\n" * 3
    start = "MM1Q > quote XYZ-110C 9@1.00 9@1.10\nctl fault MM1Q delay delay=10s\nctl breach MM1Q\n"
    assert play(start + tries).failure is None


def test_a_quiet_venue_is_noticed_by_leaving():
    for leaves, found in ((True, ["never-reconnected"]), (False, ["dead-link-unnoticed"])):
        harness = Harness()
        peer = harness.login("BROK5")
        harness.control("fault", port="BROK5", kind="stall_heartbeats")
        for second in range(60):
            peer.write(soup(b"R"))
            if leaves and second == 19:
                peer.write(soup(b"O"))
            harness.pass_real_time(SECOND)
        assert findings(harness) == found


def test_a_session_keeps_the_days_first_requests_and_its_latest():
    session = Session(SessionContext(StreamStore()), "PORT")
    for number in range(5000):
        session.hear(b"%d" % number)
        if number in (10, 1500):
            assert list(map(int, session.requests_kept())) == list(range(number + 1))
    assert list(map(int, session.requests_kept())) == [*range(1024), *range(5000 - 1024, 5000)]
