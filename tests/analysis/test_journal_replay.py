import itertools
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner
from msgspec.structs import replace

from tests.analysis.recordings import SAMPLES, write_journal
from tests.support import Harness, login, play, soup, wait_until
from venuesim.analysis.export import export
from venuesim.analysis.transcript import transcribe
from venuesim.cli import main
from venuesim.config.reading import SHIPPED
from venuesim.core.inputs import Login
from venuesim.journal.format import Entry
from venuesim.journal.recording import Recording
from venuesim.protocols.fix.message import FixMessage, encode, format_timestamp

EXAMPLE_1 = (SHIPPED / "thresholds" / "example-1.scenario").read_text()
JOURNAL = Path("day.journal")
OUT = Path("out.scenario")


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def replay(*arguments):
    return CliRunner().invoke(main, ["replay", *map(str, arguments)], catch_exceptions=False)


def exported(scenario=None, out=OUT):
    if scenario is not None:
        write_journal(JOURNAL, scenario)
    result = replay(JOURNAL, "-q", "--export", out)
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (0, "1 passed"), result.output
    return out.read_text()


def in_order(text, *parts):
    lines = iter(text.splitlines())
    return all(any(part in line for line in lines) for part in parts)


def test_the_transcript_has_requests_replies_commands_and_arithmetic():
    result = replay(write_journal(JOURNAL, f"{EXAMPLE_1}\nctl halt XYZ\ndisconnect BROKO"))
    assert result.exit_code == 0
    assert in_order(
        result.stdout,
        "12:00:00  connect MM1Q",
        "12:00:00  MM1Q   > quote_block",
        "12:00:00  MM1Q   < quote_reply",
        "12:00:05  MM1Q   < underlying_purge",
        "200 + 60 = 260 contracts in XYZ within 10s, limit 250",
        "12:00:05  ctl halt symbol=XYZ",
        "disconnected firm=BROK port=BROKO",
        "1 played",
    )


def test_the_transcript_streams():
    outcome = play(EXAMPLE_1)
    entries = iter(outcome.entries)
    assert "connect MM1Q" in next(transcribe(Recording(outcome.venue.setup, entries)))
    assert len(list(entries)) == len(outcome.entries) - 1


@pytest.mark.parametrize("options", [[], ["-q"], ["--report", "a.html"], ["--export", OUT]])
def test_a_torn_tail_is_a_warning_and_the_file_is_left_alone(options):
    data = write_journal(JOURNAL, EXAMPLE_1).read_bytes()
    assert replay(JOURNAL, *options).stderr == ""
    OUT.unlink(missing_ok=True)
    JOURNAL.write_bytes(data + b"\0\0\0\x20\x01")
    result = replay(JOURNAL, *options)
    assert result.exit_code == 0
    assert result.stderr == "Warning: day.journal: ignored a torn tail of 5 bytes\n"
    assert JOURNAL.stat().st_size == len(data) + 5


def test_damage_is_reported_after_what_came_before_it():
    data = bytearray(write_journal(JOURNAL, EXAMPLE_1).read_bytes())
    data[-200] ^= 1
    JOURNAL.write_bytes(data)
    result = replay(JOURNAL, "--export", OUT)
    assert result.exit_code == 2
    assert "quote_block" in result.stdout
    assert "INVALID day.journal: damaged at byte" in result.stderr
    assert not OUT.exists()


@pytest.mark.parametrize(("options", "code"), [([], 0), (["-q"], 1)])
def test_a_different_answer_is_named_and_fails_only_the_bare_check(options, code):
    write_journal(JOURNAL, EXAMPLE_1, lambda all: [*all[:2], replace(all[2], answer=1), *all[3:]])
    result = replay(JOURNAL, *options)
    assert result.exit_code == code
    assert result.stderr == (
        "Warning: day.journal: input 3 (messages from MM1Q), at 12:00:00, "
        "is now answered differently: MM1Q\n"
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([JOURNAL, "--update"], "--update is for scenarios"),
        ([JOURNAL, "--export", JOURNAL], "would overwrite"),
        ([JOURNAL, JOURNAL, "--report", "a.html"], "takes one file"),
        ([SHIPPED / "thresholds" / "example-1.scenario", "--export", OUT], "takes a journal"),
    ],
)
def test_options_that_do_not_fit(options, words):
    write_journal(JOURNAL, EXAMPLE_1)
    result = replay(*options)
    assert result.exit_code == 2
    assert words in result.stderr


@pytest.mark.parametrize("name", ["out.scenario", "out.venue.toml"])
def test_an_export_never_overwrites_an_earlier_one(name):
    Path(name).write_text("edited since")
    result = replay(write_journal(JOURNAL, EXAMPLE_1), "--export", OUT)
    assert (result.exit_code, Path(name).read_text()) == (2, "edited since")
    assert f"would overwrite {name}" in result.stderr


def test_a_recorded_login_that_no_client_could_have_sent_is_reported():
    def garble(entries):
        return [replace(entries[0], input=Login("MM1F", b"junk"))]

    result = replay(write_journal(JOURNAL, "connect MM1F", garble))
    assert "input 1 (a login to MM1F), at 12:00:00, is now answered differently" in result.stderr


def test_a_recorded_time_that_no_clock_could_have_shown_is_reported():
    result = replay(write_journal(JOURNAL, EXAMPLE_1, lambda all: [replace(all[0], now=2**62)]))
    assert result.exit_code == 2
    assert "is unreadable" in result.stderr


def test_an_export_is_a_regression_test():
    text = exported(EXAMPLE_1)
    assert in_order(text, "connect MM1Q", "at 12:00:05", "MM1Q < underlying_purge")
    assert " raw " not in text
    assert not list(Path().glob("*.toml"))
    assert "underlying_purge" in play(f"set badge.MM1.volume = 261\n{text}").failure


def test_shipped_scenarios_survive_being_recorded_and_exported():
    for path in SAMPLES:
        export(play(path.read_text(), path).recording, JOURNAL, OUT)
        assert play(OUT.read_text(), OUT).failure is None, path


def test_another_venue_is_written_beside_it_without_secrets():
    secrets = 'set port.MM1Q.password = "hunter2"\nset firm.MAKE.token = "hunter3"\n'
    text = exported(f"{secrets}set badge.MM2.volume = 7\n{EXAMPLE_1}")
    venue = Path("out.venue.toml").read_text()
    assert "venue out.venue.toml" in text
    assert tomllib.loads(venue)["firm"][0]["badge"][1]["volume"] == 7
    assert "hunter" not in venue + text


def test_a_hook_is_found_from_where_the_export_is():
    Path("mine.py").write_text(
        "from venuesim.hooks import Category, Hook, Rejection, Why\n"
        "class No(Hook):\n"
        "    def before_order(self, order):\n"
        "        return Rejection(Category.SYSTEM, Why('no', 'never'))\n"
    )
    Path("deeper").mkdir()
    scenario = 'set hook = [{ class = "mine.py:No" }]\nBROK5 > buy 1 ABC @50'
    assert "BROK5 < rejected" in exported(scenario, "deeper" / OUT)


def test_the_seed_reproduces_background_flow():
    orders = "at +700ms\nBROK5 > buy 100 ABC @51\nBROK5 > sell 100 ABC @49\n" * 3
    assert "BROK5 < executed" in exported(f"set seed = 5\nset flow.enabled = true\n{orders}")
    venue = Path("out.venue.toml")
    venue.write_text(venue.read_text().replace("seed = 5", "seed = 6"))
    assert replay(OUT).exit_code == 1


def test_a_seed_alone_needs_no_venue_file():
    assert "set seed = 5" in exported(f"set seed = 5\n{EXAMPLE_1}")
    assert not list(Path().glob("*.toml"))


def test_logins_disconnects_restarts_commands_and_bad_bytes_carry_over():
    text = exported("""
        RIVL5 > buy 100 ABC @49
        BROK5 > buy 100 ABC @48 id="a #\\x07"
        disconnect RIVL5
        at 12:00:01.000000001
        connect RIVL5 sequence=1
        ctl fault BROK5 reject_orders count=2
        BROK5 > buy 100 ABC @48
        restart
        connect BROK5
        BROK5 > buy 100 ABC @48
        as BROK ctl kill BROK ports=BROK5,BROK4 quotes=false
        BROK5 > raw 00032b6869
        logout BROK5
        connect BROKO
        BROKO > raw 0002557e
    """)
    assert in_order(
        text,
        "disconnect RIVL5",
        "at 12:00:01.000000001",
        "RIVL5 < canceled",
        "BROK5 < rejected",
        "restart",
        "BROK5 < accepted",
        "ctl kill firm=BROK ports=BROK5,BROK4 quotes=false",
        "BROK5 > raw 00032b6869",
        "logout BROK5",
        "BROKO > raw 0002557e",
    )


def test_a_timestamp_that_fills_its_eight_bytes():
    quote = "MM1Q > quote XYZ-110C 1@1.00 1@1.10 sent_timestamp=0xffffffffffffffff"
    assert "MM1Q < quote_reply" in exported(quote)


def test_a_fault_on_the_line_carries_over_as_what_it_did():
    text = exported("ctl fault BROK5 lose_replies\nBROK5 > buy 100 ABC @49\nat +1s")
    assert in_order(text, "# ctl fault port=BROK5", "BROK5 < accepted", "disconnect BROK5")


def test_a_fix_clients_own_numbers_resends_and_tags():
    harness, entries = Harness(), []
    harness.acceptor.recorder = lambda input, now, wall, sent: entries.append(
        Entry(now, wall, input)
    )
    peer, numbers = harness.connect("fix"), itertools.count(1)
    time = format_timestamp(harness.clock.wall())

    def send(type, *fields, number=None):
        header = [(34, str(number or next(numbers))), (49, "BROKE"), (56, "INET"), (52, time)]
        peer.write(encode(FixMessage(type, [*header, *fields])))

    order = [(11, "A"), (21, "1"), (55, "ABC"), (54, "1"), (38, "100"), (40, "2"), (44, "49.0")]
    order += [(60, time), (47, "A"), (9140, "Y")]
    send("A", (98, "0"), (108, "30"), (141, "Y"))
    send("0")
    send("D", *order)
    send("D", (43, "Y"), (122, time), *order, number=3)
    send("2", (7, "1"), (16, "0"))
    send("1")
    send("D", (11, "B"), (9999, "x y"))
    harness.control("kill", firm="BROK")
    send("5")
    recording = Recording(harness.venue.setup, entries)
    export(recording, JOURNAL, OUT)
    text = OUT.read_text()
    assert play(text).failure is None
    assert [text.count(f"BROKE {arrow}") for arrow in "><"] == [2, 3]
    assert in_order("\n".join(transcribe(recording)), "BROKE  > tags 35=2", "BROKE  > tags 35=5")


@pytest.mark.parametrize(
    ("port", "order", "taker"),
    [("BROKF", "XYZ-110C @1.00", "MM1O"), ("BROKE", "ABC @49", "RIVL5")],
)
def test_a_fix_fill_that_came_while_the_client_was_away(port, order, taker):
    text = exported(f"""
        {port} > buy 100 {order}
        logout {port}
        {taker} > sell 100 {order}
        at +1s
        connect {port}
    """)
    assert in_order(text, f"{port} > new_order_single", f"connect {port}", "exec_type=filled")


def test_a_real_servers_journal_across_a_crash(serve):
    arguments = ("--journal", JOURNAL.resolve(), "--clock", "live")
    order = play("RIVL5 > buy 100 ABC @49").entries[-1].input.frames[0]
    for _ in range(2):
        server = serve(*arguments)
        with server.socket("ouch50") as socket:
            before = JOURNAL.read_bytes().count(order)
            socket.sendall(login("RIVL5") + soup(order))
            wait_until(lambda n=before: JOURNAL.read_bytes().count(order) > n, "the order")
            server.process.kill()
            server.process.wait()
    assert in_order(replay(JOURNAL).stdout, "RIVL5  < accepted", "recovered", "RIVL5  < canceled")
    assert in_order(exported(), "at 12:00:", "RIVL5 < accepted", "restart", "RIVL5 < canceled")
