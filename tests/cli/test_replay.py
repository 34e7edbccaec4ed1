import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from tests.support import TIMEOUT
from venuesim.cli import main
from venuesim.config.reading import SHIPPED

TRADE = "MM1Q > quote XYZ-110C 10@1.00 10@1.10\nBROKO > buy 4 XYZ-110C @1.10\n"
FILL = "MM1Q < quote_execution contracts=4\n"
WRONG_FILL = FILL.replace("4", "5")
EXAMPLE_1 = SHIPPED / "thresholds" / "example-1.scenario"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cli(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def replay(text, *options):
    Path("a.scenario").write_bytes(text.encode())
    return cli("replay", "a.scenario", *options)


@pytest.mark.parametrize("link", [[], ["--tcp"]])
def test_a_pass_and_a_failure(link):
    passed = replay(TRADE + FILL, *link)
    assert (passed.exit_code, passed.stdout.split("\n")[-2]) == (0, "1 passed")
    failed = replay(TRADE + WRONG_FILL, "-q", *link)
    place, expected, actual, total = failed.stdout.splitlines()
    assert (failed.exit_code, place, total) == (1, "FAILED a.scenario:3", "1 failed")
    assert expected == "  expected: MM1Q < quote_execution contracts=5"
    assert actual.startswith("  actual:   MM1Q < quote_execution ")
    assert " contracts=4" in actual


def test_a_wrong_file_is_exit_2_and_the_others_still_run():
    Path("b.scenario").write_text(TRADE + WRONG_FILL)
    result = replay("boook XYZ-110C empty", "b.scenario", "-q")
    assert result.exit_code == 2
    assert result.stderr.startswith("INVALID a.scenario:1: unknown keyword")
    assert result.stdout.endswith("1 failed, 1 invalid\n")


def test_a_missing_file_and_an_empty_folder_are_exit_2():
    assert cli("replay", "none.scenario").exit_code == 2
    assert "no .scenario files" in cli("replay", ".").stderr


@pytest.mark.parametrize("text", [TRADE, "at +1s\n"])
def test_a_file_that_expects_nothing_is_not_a_pass(text):
    result = replay(text, "-q")
    assert result.stdout == "PLAYED a.scenario (it expects nothing)\n1 played\n"


def test_an_unmentioned_execution_fails():
    again = "BROKO > buy 1 XYZ-110C @1.10\n"
    last = replay(TRADE + FILL + again, "-q")
    assert last.exit_code == 1
    assert "a.scenario:4\n  expected: no more executions" in last.stdout
    skipped = replay(TRADE + again + "MM1Q < quote_execution contracts=1", "-q")
    assert skipped.exit_code == 1
    assert " contracts=4" in skipped.stdout


def test_junit():
    texts = {"b": TRADE + WRONG_FILL, "c": "<&\x07", "d": TRADE}
    for name, text in texts.items():
        Path(f"{name}.scenario").write_text(text)
    Path("a.scenario").write_text(TRADE + FILL)
    cli("replay", ".", "--junit", "out.xml")
    suite = ElementTree.parse("out.xml").getroot()
    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped")] == list("4111")
    assert [[each.tag for each in case] for case in suite] == [
        [],
        ["failure"],
        ["error"],
        ["skipped"],
    ]
    assert "b.scenario:3" in suite[1][0].text


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_update_rewrites_only_what_is_wrong(newline):
    old = f"""# Kept.
{TRADE}MM1Q < quote_execution contracts=5   # "kept" too
MM1Q < underlying_purge  # and this

book XYZ-110C empty
event executed port=MM1Q size=9
no event executed
ctl halt NOPE
refused "other words"
"""
    assert replay(old.replace("\n", newline), "--update", "-q").stdout.endswith("1 updated\n")
    *lines, refusal, end = Path("a.scenario").read_bytes().decode().split(newline)
    assert lines[:9] == [
        "# Kept.",
        *TRADE.splitlines(),
        'MM1Q < quote_execution contracts=4   # "kept" too',
        "# and this",
        "",
        "book XYZ-110C bid 10@1.00 ask 6@1.10",
        "event executed port=MM1Q size=4",
        *lines[8:9],
    ]
    assert (lines[-1], refusal[:9], end) == ("ctl halt NOPE", 'refused "', "")
    assert cli("replay", "a.scenario", "-q").stdout.endswith("1 passed\n")


def test_update_gives_expectations_to_a_file_with_none():
    replay(TRADE, "--update")
    added = Path("a.scenario").read_text().removeprefix(TRADE).splitlines()
    assert sorted(line.split()[0] for line in added) == ["BROKO", "MM1Q"]
    assert cli("replay", "a.scenario", "-q").stdout.endswith("1 passed\n")


@pytest.mark.parametrize("volume", [1, 200, 1000])
def test_a_file_passes_after_an_update_however_much_changed(volume):
    assert replay(f"set badge.MM1.volume = {volume}\n{EXAMPLE_1.read_text()}").exit_code == 1
    assert cli("replay", "a.scenario", "--update").stdout.endswith("1 updated\n")
    assert cli("replay", "a.scenario").stdout.endswith("1 passed\n")


def test_update_leaves_a_passing_file_untouched():
    path = Path("a.scenario")
    data = (TRADE + FILL.rstrip()).encode("utf-16")
    path.write_bytes(data)
    os.utime(path, (1, 1))
    assert cli("replay", path, "--update").stdout.endswith("1 passed\n")
    assert (path.read_bytes(), path.stat().st_mtime) == (data, 1)


@pytest.mark.parametrize("option", ["--junit", "--report", "--pcap"])
def test_an_output_never_overwrites_the_input(option):
    assert replay(TRADE, option, "a.scenario").exit_code == 2
    assert Path("a.scenario").read_text() == TRADE


def test_the_same_bytes_twice_in_a_process_and_under_two_hash_seeds():
    Path("a.scenario").write_text(
        "set flow.enabled = true\nset seed = 7\nconnect ITCH\nconnect TOP\n"
        f"{EXAMPLE_1.read_text()}\nBROK5 > buy 100 ABC @50.50\nctl kill BROK\nat +2s\n"
    )
    command = ["replay", "a.scenario", "-v", "--pcap", "a.pcap"]
    runs = [(cli(*command).stdout, Path("a.pcap").read_bytes()) for _ in range(2)]
    for seed in ("1", "2"):
        output = subprocess.check_output(
            [sys.executable, "-m", "venuesim", *command],
            env=os.environ | {"PYTHONHASHSEED": seed},
            text=True,
            timeout=TIMEOUT,
        )
        runs.append((output, Path("a.pcap").read_bytes()))
    assert "ITCH   < add_order" in runs[0][0]
    assert len(set(runs)) == 1


def test_init_writes_a_scenario_that_passes_on_the_venue_beside_it():
    assert cli("init", "my venue").exit_code == 0
    assert cli("replay", "my venue", "-q").stdout.endswith("1 passed\n")
    venue = Path("my venue/venue.toml")
    venue.write_text(edited := venue.read_text().replace("volume = 250", "volume = 900"))
    assert cli("replay", "my venue").exit_code == 1
    assert cli("init", "my venue").exit_code == 2
    assert venue.read_text() == edited
