"""`venuesim ctl` against a real server: its words, its output and its exit codes."""

import json

import pytest
from click.testing import CliRunner

from tests.support import run_cli
from venuesim.cli import main
from venuesim.core.control import COMMANDS, command_from_words
from venuesim.engine.units import InputError


def ctl(*words, **environment):
    return CliRunner().invoke(main, ["ctl", *map(str, words)], env=environment)


@pytest.mark.parametrize(
    ("words", "fields"),
    [
        ("away-quote ABC 49.99 none", {"instrument": "ABC", "bid": "49.99", "ask": None}),
        ("away_quote bid=1 ABC 2", {"instrument": "ABC", "bid": "1", "ask": "2"}),
        ("KILL MAKE badges=MM1,MM2", {"firm": "MAKE", "badges": ["MM1", "MM2"]}),
    ],
)
def test_words_become_the_json_form(words, fields):
    type = words.split()[0].lower().replace("-", "_")
    assert command_from_words(words.split()) == {"type": type, **fields}


@pytest.mark.parametrize("words", ["halt ABC options DEF", "halt ABC symbol=DEF"])
def test_a_value_too_many_is_refused(words):
    with pytest.raises(InputError, match="one value too many"):
        command_from_words(words.split())


def test_help_lists_every_command():
    result = ctl("--help")
    assert result.exit_code == 0
    assert all(f"  {name} " in result.output for name in COMMANDS)


def test_commands_and_views_exit_0_and_refusals_exit_2(serve):
    server = serve()
    at = ("--ready-file", server.ready_file)

    done = run_cli("ctl", *at, "--token", "make", "kill", "MAKE", "badges=MM1", "orders=false")
    assert (done.returncode, done.stderr) == (0, "")
    killed = json.loads(done.stdout.splitlines()[-1])
    assert (killed["type"], killed["ports"]) == ("killed", ["MM1Q"])

    url = f"http://127.0.0.1:{server.ports['control']}"
    ports = ctl("ports", VENUESIM_URL=url, VENUESIM_TOKEN="rivl")
    assert [port["name"] for port in json.loads(ports.stdout)] == ["MM3Q", "RIVL5"]
    assert json.loads(ctl(*at, "book", "XYZ   270115C00110000").stdout)["id"] == 3
    assert json.loads(ctl(*at, "events", f"after={killed['id'] - 1}", "limit=1").stdout) == [killed]
    assert len(json.loads(ctl(*at, "risk").stdout)["blocks"]) == 1

    for words, reason in [
        (["hlat", "ABC"], "did you mean halt?"),
        (["halt"], "needs symbol"),
        (["set_clock", "11:00"], "never goes back"),
        (["book"], "needs an instrument"),
        (["book", "ABD"], "unknown instrument ABD"),
        (["events", "afer=3"], "does not take 'afer=3'"),
        (["--token", "make", "allow_reentry", "MAKE"], "for exchange staff"),
        (["--token", "wrong", "risk"], "known token"),
        (["--token", "ключ", "risk"], "known token"),
    ]:
        refused = ctl(*at, *words)
        assert (refused.exit_code, refused.stdout) == (2, "")
        assert reason in refused.stderr

    # A crash leaves the ready file behind.
    server.process.kill()
    server.process.wait()
    gone = ctl(*at, "risk")
    assert gone.exit_code == 2
    assert f"no venue answers at 127.0.0.1:{server.ports['control']}" in gone.stderr


@pytest.mark.parametrize("text", ["not json", "[]", '{"host": "127.0.0.1"}'])
def test_a_wrong_ready_file_exits_2(tmp_path, text):
    (tmp_path / "ready.json").write_text(text)
    result = ctl("--ready-file", tmp_path / "ready.json", "risk")
    assert result.exit_code == 2
    assert "ready.json does not give a venue's address" in result.stderr
