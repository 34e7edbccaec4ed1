"""ITCH files, as they are written and as `venuesim decode` prints them."""

import gzip
import json
import subprocess

import pytest
from click.testing import CliRunner
from itch.parser import MessageParser

from tests.support import TIMEOUT, VENUESIM, Harness
from venuesim.cli import main
from venuesim.serving.feeds import ItchFile

ADD = bytes.fromhex("0024 41 0001 0000 1f1aced9f001 0000000000000007 42 00000064")
ADD += b"ABC     " + (50_0100).to_bytes(4)


@pytest.fixture
def decode(tmp_path):
    def run(data, *options):
        (tmp_path / "feed").write_bytes(data)
        return CliRunner().invoke(main, ["decode", str(tmp_path / "feed"), *options])

    return run


@pytest.mark.parametrize("data", [ADD, ADD + b"\0\0", gzip.compress(ADD, mtime=0)])
def test_text(decode, data):
    result = decode(data)
    assert result.exit_code == 0
    assert result.stdout == (
        "09:30:00.000000001 add_order locate=1 tracking=0 reference=7 side=B shares=100 "
        "stock=ABC price=50.01\n"
    )


def test_json_lines(decode):
    add = {"type": "add_order", "locate": 1, "tracking": 0, "timestamp": 34_200_000_000_001}
    add |= {"reference": 7, "side": "B", "shares": 100, "stock": "ABC", "price": "50.01"}
    assert [*map(json.loads, decode(ADD * 2, "--json").stdout.splitlines())] == [add, add]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (ADD + ADD[:1], "ends inside a message"),
        (ADD + ADD[:-1], "ends inside a message"),
        (gzip.compress(ADD, mtime=0)[:-8], "ended before"),
        (ADD + b"\0\0" + ADD, "more follows"),
        (ADD + b"\0\1?", "?"),
        (ADD + b"\0\2AB", "36"),
    ],
)
def test_a_damaged_file_prints_what_is_whole_and_says_where_it_broke(decode, data, cause):
    result = decode(data)
    assert (result.exit_code, result.stdout.count("add_order")) == (2, 1)
    assert cause in result.stderr.partition("feed: at byte 38: ")[2]


def test_control_characters_never_reach_the_terminal(decode):
    result = decode(ADD.replace(b"ABC ", b"\x1b[2J"))
    assert "[2J" in result.output
    assert "\x1b" not in result.output


def test_a_reader_that_leaves_early_causes_no_noise(tmp_path):
    (tmp_path / "feed").write_bytes(ADD * 20_000)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*VENUESIM, "decode", tmp_path / "feed"], **pipes) as process:
        assert b"add_order" in process.stdout.readline()
        process.stdout.close()
        process.wait(TIMEOUT)
        assert process.stderr.read() == b""


@pytest.mark.parametrize(("until", "last", "end"), [("15:00", b"Q", b""), ("19:00", b"C", b"\0\0")])
def test_only_a_finished_day_is_marked_complete(tmp_path, until, last, end):
    harness = Harness('clock.schedule = "trading-day"')
    file = ItchFile(tmp_path / "day.gz", harness.venue.ports.feeds["itch"].stream)
    file.flush()
    harness.control("set_clock", time=until)
    file.close()
    data = gzip.decompress((tmp_path / "day.gz").read_bytes())
    assert data.endswith(last + end)
    assert [*MessageParser().parse_stream(data)][-1].event_code == last
