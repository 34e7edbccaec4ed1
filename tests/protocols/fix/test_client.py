import random

from tests.protocols.fix.peer import NOON, STAMP, Peer, check, frame, message
from venuesim.protocols.fix.client import FixClientSession
from venuesim.protocols.fix.message import FixMessage

AGAIN = f"43=Y|122={STAMP}|"


def hear(client, type, number, body=""):
    return client.receive(message(type, number, body, sender="NSDQ", target="BROKF"), NOON)


def written(client):
    data = b"".join(client.packets)
    client.packets.clear()
    return data


def logged_in():
    client = FixClientSession("BROKF", "NSDQ")
    client.login(NOON)
    assert hear(client, "A", 1, "98=0|108=30|") == []
    assert client.logged_in
    written(client)
    return client


def test_1B_the_logon_carries_the_password_as_raw_data():
    client = FixClientSession("BROKF", "NSDQ", "demo", heartbeat=5)
    client.login(NOON)
    assert written(client) == message("A", 1, "98=0|108=5|141=Y|95=4|96=demo|")
    assert not client.logged_in


def test_a_reset_is_asked_for_until_a_logon_has_been_answered():
    client = FixClientSession("BROKF", "NSDQ")
    for _ in range(2):
        client.login(NOON)
        check(written(client), "35=A|34=1|141=Y")
    hear(client, "A", 1, "98=0|108=30|141=Y|")
    client.login(NOON)
    check(written(client), "35=A|34=2|141=")


def test_a_refused_logon_ends_with_the_reason():
    client = FixClientSession("BROKF", "NSDQ")
    client.login(NOON)
    hear(client, "5", 7, "58=too low|")
    assert (client.logged_in, client.ended) == (False, "too low")
    check(written(client), "35=A")


def test_header_fields_are_sent_before_the_body():
    client = logged_in()
    client.send(FixMessage("D", [(11, "a"), (50, "BROK"), (55, "XYZ")]), NOON)
    client.heartbeat(NOON)
    assert written(client) == message("D", 2, f"50=BROK|11=a|55=XYZ|60={STAMP}|") + message("0", 3)


def test_test_requests_and_resend_requests_are_answered():
    client = logged_in()
    client.send(FixMessage("D"), NOON)
    assert hear(client, "1", 2, "112=x|") + hear(client, "2", 3, "7=2|16=0|") == []
    check(written(client), "35=D", "35=0|34=3|112=x", "35=4|34=2|43=Y|123=Y|36=4")


def test_a_gap_is_asked_for_once_and_messages_come_in_order_once():
    client = logged_in()
    assert hear(client, "8", 4) + hear(client, "3", 5) == []
    check(written(client), "35=2|7=2|16=0")
    received = hear(client, "8", 2, AGAIN) + hear(client, "4", 3, f"{AGAIN}123=Y|36=4|")
    received += hear(client, "8", 4, AGAIN) + hear(client, "3", 5, AGAIN)
    assert [(got.type, got.get(34)) for got in received] == [("8", "2"), ("8", "4"), ("3", "5")]


def test_a_reset_moves_the_expected_number():
    client = logged_in()
    hear(client, "4", 99, "36=7|")
    assert len(hear(client, "8", 7)) == 1


def test_a_number_too_low_ends_the_session():
    client = logged_in()
    assert hear(client, "8", 1) + hear(client, "8", 2) == []
    assert client.ended == "MsgSeqNum too low, expecting 2 but received 1"
    check(written(client), "35=5")


def test_an_oversized_message_ends_the_session():
    client = logged_in()
    client.receive(frame("35=8|", length=70_000), NOON)
    assert "over the limit" in client.ended


def test_13a_13b_a_logout_is_answered_unless_it_is_the_answer():
    asked, told = logged_in(), logged_in()
    asked.logout(NOON)
    hear(asked, "5", 2)
    hear(told, "5", 2, "58=closing|")
    check(written(asked), "35=5|34=2")
    check(written(told), "35=5|34=2")
    assert (asked.ended, told.ended, told.logged_in) == ("logged out", "closing", False)


def converse(client, peer):
    received = []
    while True:
        peer.write(written(client))
        received += client.receive(peer.read(), NOON)
        if not client.packets:
            return received


def test_an_order_lost_with_its_connection_stays_lost_and_the_next_is_taken():
    client, peer = FixClientSession("BROKF", "NSDQ"), Peer()
    client.login(NOON)
    converse(client, peer)
    client.send(FixMessage("D", [(11, "lost")]), NOON)
    peer.drop()
    peer.report("missed")
    client.login(NOON)
    client.send(FixMessage("D", [(11, "new")]), NOON)
    assert [report.get(17) for report in converse(client, peer)] == ["missed"]
    assert peer.orders() == ["new"]


def test_every_report_arrives_once_in_order_wherever_connections_break():
    chance = random.Random(3)
    client, peer = FixClientSession("BROKF", "NSDQ"), Peer()
    received = []
    for number in range(0, 600, 2):
        peer.report(str(number))
        client.login(NOON)
        for _ in range(chance.randrange(3)):
            peer.write(written(client))
            received += client.receive(peer.read(), NOON)
        peer.report(str(number + 1))
        data = peer.read()
        received += client.receive(data[: chance.randint(0, len(data))], NOON)
        assert not client.ended
        peer.drop()
    client.login(NOON)
    received += converse(client, peer)
    assert [report.get(17) for report in received] == [str(number) for number in range(600)]
