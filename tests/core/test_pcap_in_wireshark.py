"""Wireshark's own dissectors read our captures."""

import shutil
import socket
import subprocess

import pytest

from tests.protocols.ouch.packing import cancel42, enter42, replace42
from tests.support import TIMEOUT, login, run_cli, soup, split_soup

pytestmark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")

SCENARIO = """
BROK4 > buy 300 ABC @50.00 id=FIRST
BROK4 > replace FIRST 400 @50.25 id=SECOND
BROK4 > sell 100 ABC @50.00 id=THIRD
BROK4 > cancel SECOND
BROK4 > buy 100 ABC @99.00 id=FOURTH
BROK4 < executed
BROK4 < executed
BROK4 < canceled
BROK4 < rejected
"""
REQUESTS = [
    enter42("FIRST", size=300),
    replace42("FIRST", "SECOND", 400, 502_500),
    enter42("THIRD", b"S"),
    cancel42("SECOND"),
    enter42("FOURTH", price=990_000),
]
# Each field's values, from the client and then from the venue.
DECODED = {
    "soupbintcp.packet_type": ("L U U U U U", "A S S S S S S S S"),
    "soupbintcp.username": ("BROK4", ""),
    "soupbintcp.password": ("demo", ""),
    "ouch.packet_type": ("O U O X O", "S A U A E E C J"),
    "ouch.event_code": ("", "S"),
    "ouch.order_token": ("FIRST THIRD SECOND FOURTH", "FIRST THIRD SECOND THIRD SECOND FOURTH"),
    "ouch.replacement_order_token": ("SECOND", "SECOND"),
    "ouch.previous_order_token": ("", "FIRST"),
    "ouch.buy_sell_indicator": ("B S B", "B B S"),
    "ouch.stock": ("ABC ABC ABC", "ABC ABC ABC"),
    "ouch.shares": ("300 400 100 0 100", "300 400 100"),
    "ouch.price": ("500000 502500 500000 990000", "500000 502500 500000"),
    "ouch.tif": ("99998 99998 99998 99998", "99998 99998 99998"),
    "ouch.firm": ("", "BROK BROK BROK"),
    "ouch.order_reference_number": ("", "1 2 3"),
    "ouch.order_state": ("", "L L L"),
    "ouch.executed_shares": ("", "100 100"),
    "ouch.execution_price": ("", "502500 502500"),
    "ouch.liquidity_flag": ("", "A R"),
    "ouch.match_number": ("", "1 1"),
    "ouch.decrement_shares": ("", "300"),
    "ouch.cancel_reason": ("", "U"),
    "ouch.reject_reason": ("", "X"),
    "_ws.malformed": ("", ""),
}


def decode(capture, port):
    command = ["tshark", "-n", "-r", capture, "-d", f"tcp.port=={port},soupbintcp", "-T", "fields"]
    command += ["-E", "aggregator=/s", *(f"-e{field}" for field in ["tcp.srcport", *DECODED])]
    output = subprocess.run(command, capture_output=True, text=True, check=True, timeout=TIMEOUT)
    found = {field: ([], []) for field in DECODED}
    for line in output.stdout.splitlines():
        source, *cells = line.split("\t")
        for field, cell in zip(DECODED, cells, strict=True):
            words = cell.replace("'", "").split()
            # Heartbeats come on real time, so there may be any number.
            found[field][source == str(port)].extend(word for word in words if word != "H")
    return found


def expected(times):
    return {
        field: (ours.split() * times, theirs.split() * times)
        for field, (ours, theirs) in DECODED.items()
    }


def test_a_replay_of_two_files_that_use_the_same_ports(tmp_path):
    for name in ("one", "two"):
        (tmp_path / f"{name}.scenario").write_text(SCENARIO)
    result = run_cli("replay", "-q", "--pcap", tmp_path / "out.pcap", tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    assert decode(tmp_path / "out.pcap", 8604) == expected(2)


def test_a_server(serve, tmp_path):
    server = serve("--pcap", tmp_path / "out.pcap")
    with server.socket("ouch42") as client:
        client.sendall(login("BROK4") + b"".join(soup(b"U" + each) for each in REQUESTS))
        data = b""
        while not any(frame.startswith(b"SJ") for frame in split_soup(data)[0]):
            chunk = client.recv(4096)
            assert chunk, server.log()
            data += chunk
        client.shutdown(socket.SHUT_WR)
        while client.recv(4096):
            pass
    assert server.stop() == 0
    assert decode(tmp_path / "out.pcap", server.ports["ouch42"]) == expected(1)
