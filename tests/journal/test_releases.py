"""A journal outlives the release, the hooks and the demo venue that it was written with."""

import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from tests.journal.journalling import journalled, refusal
from tests.support import login, run_cli, soup
from venuesim.analysis.traffic import check_journal
from venuesim.cli import main
from venuesim.config import schema
from venuesim.journal.format import PREAMBLE
from venuesim.journal.recording import open_journal
from venuesim.protocols.codec.layout import encode as pack
from venuesim.protocols.fix.message import FixMessage, encode, format_timestamp
from venuesim.protocols.ouch import v42

RELEASED = sorted((Path(__file__).parents[1] / "fixtures").glob("format-*/journals/*.journal"))
# Those with a result that CHANGELOG.md says was corrected.
CORRECTED = ()
HOOK = """from venuesim.hooks import *
class Rule(Hook):
    def start(self):
        self.engine.set_timer(self.engine.now + SECOND, lambda: {})
"""
KILLS = 'self.engine.execute(Kill("BROK"))'


def cli(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def order(token, price="49.90"):
    terms = {"side": "B", "quantity": 100, "symbol": "ABC", "price": price}
    return pack(v42.EnterOrder(token=token, **terms))


@pytest.mark.parametrize("fixture", RELEASED, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_every_released_journal_is_read_and_resumed(fixture, tmp_path):
    path = Path(shutil.copy(fixture, tmp_path))
    flow = ["flow.enabled = true"] * fixture.stem.endswith("-flow")
    assert len(RELEASED) >= 16
    assert cli("replay", path, "--report", tmp_path / "report.html").exit_code == 0
    corrected = fixture.stem in CORRECTED
    assert bool(check_journal(path, print)) == corrected
    if corrected:
        assert "venuesim 0.1.0 wrote it" in refusal(path, *flow)
        assert cli("migrate", path).exit_code == 0
        path = path.with_stem(f"{path.stem}.migrated")
    for _ in range(2):
        with journalled(path, *flow) as harness:
            assert [event for event in harness.events() if event["type"] == "killed"]
            assert (harness.venue.ports.session_name == "20270104") != corrected
    assert path.read_bytes().startswith(PREAMBLE)
    # One in today's format is added to, and an older one is set aside whole.
    original = fixture.read_bytes()
    size = len(original) if original.startswith(PREAMBLE) else None
    assert original in [each.read_bytes()[:size] for each in tmp_path.glob("*.journal")]


@pytest.mark.parametrize("format", [1, 2])
def test_a_venue_may_gain_ports_and_then_use_them(tmp_path, format):
    path, gained = (
        tmp_path / "j.journal",
        'firm.BROK.port.NEW = { protocol = "ouch42", password = "demo" }',
    )
    shutil.copy(next(each for each in RELEASED if each.stem == "ouch50"), path)
    if format == 2:
        with journalled(path):
            pass
    with journalled(path, gained) as harness:
        assert harness.login("NEW").request(order("A"))[0][:1] == b"A"
    with journalled(path, gained) as harness:
        assert harness.login("NEW", sequence=2).messages()[0][:1] == b"A"
    assert cli("replay", "-q", path).exit_code == 0
    assert "firm[3].port differs" in refusal(path)


@pytest.fixture
def edited(tmp_path):
    """A hook killed an offline firm, which cancelled its order. Now the hook does nothing."""
    hook, path = tmp_path / "rule.py", tmp_path / "day.journal"
    setting = f'hook = [{{ class = "{hook}:Rule" }}]'
    hook.write_text(HOOK.format(KILLS))
    with journalled(path, setting) as harness:
        peer = harness.login("BROK4")
        peer.request(order("A"))
        peer.drop()
        harness.login("MM1Q").request(b"QAMM1 " + bytes(16) + b"\0\1" + QUOTE)
        harness.control("set_clock", time="12:00:02")
        harness.login("BROK4", sequence=3)
        harness.control("halt", symbol="DEF")
    hook.write_text(HOOK.format("None") + "\n")
    return path, setting


QUOTE = bytes.fromhex("00000003 00002710 0000000a 00002af8 0000000a") + b"N"


def test_what_only_an_offline_port_would_have_seen_is_a_difference(edited):
    path, setting = edited
    message = refusal(path, setting)
    assert "input 6 (the command set_clock)" in message
    assert "BROK4" in message and "the events" in message
    assert f"venuesim migrate {path}" in message


def test_the_transcript_shows_what_was_really_sent_and_goes_on_to_the_end(edited):
    result = cli("replay", edited[0])
    assert result.exit_code == 0
    assert "BROK4  < canceled token=A quantity=100" in result.stdout
    assert "ctl halt" in result.stdout
    assert [line.split()[3] for line in result.stderr.splitlines()] == ["6", "7"]


def test_reports_exports_and_what_if_name_the_difference_too(edited, tmp_path):
    path, page, scenario = edited[0], tmp_path / "r.html", tmp_path / "out.scenario"
    assert cli("replay", "-q", path, "--report", page).exit_code == 0
    assert "input 6" in page.read_text()
    # It expects the cancel that the client was sent, which no longer comes.
    assert cli("replay", "-q", path, "--export", scenario).exit_code == 1
    assert "BROK4 < canceled" in scenario.read_text()
    result = cli("what-if", path, "--format=json")
    assert (result.exit_code, json.loads(result.stdout)["rows"][0]["badge"]) == (0, "MM1")
    assert "input 6" in result.stderr


def test_a_migration_lists_the_differences_and_renames_the_session(edited):
    path, setting = edited
    before = path.read_bytes()
    result = run_cli("migrate", path)
    assert (result.returncode, path.read_bytes()) == (0, before)
    assert result.stdout.count("is now answered differently") == 2
    assert run_cli("migrate", path).returncode == 2
    for _ in range(2):
        with journalled(path.with_name("day.migrated.journal"), setting) as harness:
            name = harness.venue.ports.session_name
            assert f"the session is now {name}" in result.stdout
            old, new = harness.connect("ouch42"), harness.connect("ouch42")
            old.write(login("BROK4", session="20270104"))
            assert old.data == soup(b"JS")
            new.write(login("BROK4", session=name))
            assert [message[:1] for message in new.messages()] == [b"S", b"A"]


def test_after_a_migration_fix_cannot_be_sent_other_bytes_under_old_numbers(edited):
    path, setting = edited

    def send(harness, peer, type, number, *fields):
        header = [(34, str(number)), (49, "MM1E"), (56, "INET")]
        header.append((52, format_timestamp(harness.clock.wall())))
        peer.data = b""
        peer.write(encode(FixMessage(type, [*header, *fields])))
        return peer.data

    hook = path.with_name("rule.py")
    hook.write_text(HOOK.format(KILLS))
    with journalled(path, setting) as harness:
        peer = harness.connect("fix")
        send(harness, peer, "A", 1, (98, "0"), (108, "30"))
        terms = [(11, "A"), (21, "1"), (55, "ABC"), (54, "1"), (38, "1"), (40, "2"), (44, "49")]
        assert b"\x0134=2\x01" in send(harness, peer, "D", 2, *terms)
    hook.write_text(HOOK.format("None") + "\n")
    cli("migrate", path)
    with journalled(path.with_name("day.migrated.journal"), setting) as harness:
        peer = harness.connect("fix")
        assert b"\x0134=1\x01" in send(harness, peer, "A", 3, (98, "0"), (108, "30"))
        assert b"35=8" not in send(harness, peer, "2", 4, (7, "1"), (16, "0"))


def test_a_change_to_the_events_alone_keeps_the_sessions_name(tmp_path):
    hook, path = tmp_path / "rule.py", tmp_path / "day.journal"
    setting = f'hook = [{{ class = "{hook}:Rule" }}]'
    hook.write_text(HOOK.format('self.engine.alert(Why("a", "b"))'))
    with journalled(path, setting) as harness:
        harness.control("set_clock", time="12:00:02")
    hook.write_text(HOOK.format('self.engine.alert(Why("a", "bb"))'))
    assert "differently: the events." in refusal(path, setting)
    assert "the session is now" not in cli("migrate", path).stdout


def test_a_feed_that_nobody_was_logged_in_to_is_covered(tmp_path, monkeypatch):
    path = tmp_path / "day.journal"
    with journalled(path, "flow.enabled = true") as harness:
        harness.control("set_clock", time="12:00:02")
    monkeypatch.setattr("venuesim.flow.background._ORDERS_A_SIDE", 1)
    assert "differently: itch" in refusal(path, "flow.enabled = true")


def test_defaults_are_in_the_header(tmp_path):
    with journalled(tmp_path / "day.journal"), open_journal(tmp_path / "day.journal") as recording:
        assert recording.header.venue["risk"]["default_percentage"] == 500
        assert set(recording.header.venue["flow"]) == set(schema.Flow.__struct_fields__)
    message = refusal(tmp_path / "day.journal", "risk.default_percentage = 400")
    assert "risk.default_percentage differs; it was 500" in message
