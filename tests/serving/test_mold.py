"""MoldUDP64 from a real server, to a receiver on loopback."""

import shutil
import socket
import struct
import subprocess

import pytest

from tests.support import TIMEOUT, run_cli
from venuesim.engine.units import SECOND
from venuesim.protocols.exchange.stream import Stream, StreamStore
from venuesim.protocols.soup.mold import MoldPublisher
from venuesim.protocols.soup.session import sequenced

SESSION = b"20270104  "


def header(sequence, count, session=SESSION):
    return struct.pack(">10sQH", session, sequence, count)


def records(data):
    found, at = [], 0
    while at < len(data):
        size = int.from_bytes(data[at : at + 2])
        found.append(data[at + 2 : at + 2 + size])
        at += 2 + size
    return found


class Receiver:
    def __init__(self, udp):
        self.udp = udp
        self.port = udp.getsockname()[1]
        self.messages = []
        self.requests = 0

    def receive(self, requests_to):
        """Take one datagram, and ask for what it shows to be missing. Gives its count."""
        data = self.udp.recv(2000)
        session, first, count = struct.unpack_from(">10sQH", data)
        assert session == SESSION
        wanted = len(self.messages) + 1
        if first > wanted:
            self.requests += 1
            self.udp.sendto(header(wanted, 1000), requests_to)
        else:
            self.messages += records(data[20:])[wanted - first :]
        return count


@pytest.fixture
def receiver():
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(TIMEOUT)
        yield Receiver(udp)


@pytest.fixture
def session_with_a_gap(serve, receiver, tmp_path):
    """A server's whole life, in which the datagrams with two halts were lost."""
    files = ["--itch-file", tmp_path / "day.itch", "--pcap", tmp_path / "day.pcap"]
    server = serve("--set", f"mold.itch={receiver.port}", *files)
    requests = server.address("itch_requests")
    receiver.receive(requests)
    assert (len(receiver.messages), receiver.requests) == (15, 0)
    server.command("fault", port="ITCH", kind="lose_packets", count=2)
    for symbol in ("ABC", "DEF", "LOW"):
        server.command("halt", symbol=symbol)
    while len(receiver.messages) < 18:
        receiver.receive(requests)
    assert server.stop() == 0
    while receiver.receive(requests) != 0xFFFF:
        pass


def test_a_receiver_recovers_an_injected_gap(session_with_a_gap, receiver, tmp_path):
    assert receiver.requests
    assert [each[11:20] for each in receiver.messages[15:]] == [
        b"ABC     H",
        b"DEF     H",
        b"LOW     H",
    ]
    assert receiver.messages == records((tmp_path / "day.itch").read_bytes())


@pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")
def test_tshark_decodes_the_datagrams(session_with_a_gap, receiver, tmp_path):
    fields = ["moldudp64.session", "moldudp64.msgseq", "moldudp64.msgdata", "_ws.expert.message"]
    command = ["tshark", "-n", "-r", tmp_path / "day.pcap", "-T", "fields"]
    command += ["-d", f"udp.port=={receiver.port},moldudp64", "-Y", f"udp.dstport=={receiver.port}"]
    command += [f"-e{field}" for field in fields]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    decoded = {}
    for line in output.splitlines():
        session, numbers, data, complaint = line.split("\t")
        assert session.strip() == "20270104"
        if numbers:
            assert not complaint
            decoded |= zip(
                map(int, numbers.split(",")), map(bytes.fromhex, data.split(",")), strict=True
            )
    assert decoded == dict(enumerate(receiver.messages, 1))


def test_the_options_feed_goes_out_too(serve, receiver):
    server = serve("--set", f"mold.top={receiver.port}")
    receiver.receive(server.address("top_requests"))
    assert bytes(each[0] for each in receiver.messages) == b"S" + b"m" * 8 + b"SS" + b"H" * 8


def test_a_destination_that_cannot_be_sent_to_is_named(receiver):
    settings = ["--set", f"mold.itch={receiver.port}", "--set", 'mold.host="::1"']
    result = run_cli("serve", "--ephemeral", *settings)
    assert result.returncode == 2
    assert "mold.host: '::1'" in result.stderr


def publisher_of(count):
    """Each message makes a block of 100 bytes, so 14 fill a datagram."""
    stream = Stream(StreamStore())
    for number in range(1, count + 1):
        stream.append(sequenced(number.to_bytes(98)))
    return MoldPublisher("20270104", stream)


def test_a_datagram_holds_the_whole_messages_that_fit():
    assert [each[:20] for each in publisher_of(14).poll(0)] == [header(1, 14)]
    full, rest = publisher_of(15).poll(0)
    assert len(full) == 20 + 1400
    assert rest == header(15, 1) + b"\x00\x62" + (15).to_bytes(98)


def test_a_heartbeat_follows_a_second_of_nothing_and_uses_no_number():
    publisher = publisher_of(3)
    publisher.poll(0)
    assert publisher.heartbeat(SECOND - 1) is None
    assert publisher.heartbeat(SECOND) == header(4, 0)
    assert publisher.end() == header(4, 0xFFFF)


@pytest.mark.parametrize(
    ("first", "count", "answered"), [(1, 2, 2), (505, 500, 14), (599, 10, 2), (600, 1, 1)]
)
def test_a_request_gets_what_exists_and_fits(first, count, answered):
    publisher = publisher_of(600)
    publisher.skip_to_end()
    assert publisher.poll(0) == []
    answer = publisher.answer(header(first, count))
    assert answer[:20] == header(first, answered)
    assert [int.from_bytes(each) for each in records(answer[20:])] == [
        *range(first, first + answered)
    ]


@pytest.mark.parametrize(
    "request_",
    [header(0, 1), header(4, 1), header(1, 0), header(1, 1, b"OTHER"), header(1, 1)[:-1], b""],
)
def test_an_invalid_request_gets_no_answer(request_):
    publisher = publisher_of(3)
    publisher.poll(0)
    assert publisher.answer(request_) is None
