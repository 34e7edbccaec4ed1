"""Healthy clients pass everything, and each flaw fails the drill meant for it, for that reason."""

import pytest

from tests.drill.clients import HEALTHY, TRADER, drill, lacks, side_by_side, whole_packs
from venuesim.conduct.monitor import FINDINGS

# A healthy client never uses these up, so they cost nothing, and a slow machine cannot fail it.
AMPLE = ["--wait=120s", "--set=conduct.answer=60s", "--set=conduct.reentry=60s"]
TRADING = "fills kill rejections halt disconnect lost-replies restart refused-logins"
EVERY_PORT = {*TRADING.split(), "split-writes", "silence", "overnight"}
FEED = {"restart", "refused-logins", "split-writes", "silence", "sequence-gap", "overnight"}
PACKS = {
    "MM1Q": EVERY_PORT | {"purge", "multi-trigger"},
    "MM3Q": EVERY_PORT | {"purge", "multi-trigger"},
    "MM1O": EVERY_PORT | {"purge", "multi-trigger"},
    "BROK5": EVERY_PORT,
    "BROK4": EVERY_PORT,
    "BROKR": EVERY_PORT,
    "BROKF": EVERY_PORT | {"sequence-gap"},
    "BROKE": EVERY_PORT | {"sequence-gap"},
    "BROKL": EVERY_PORT | {"sequence-gap"},
    "ITCH": FEED,
    "TOP": FEED,
}
for port in PACKS.keys() - {"MM1Q", "MM3Q", "ITCH", "TOP"}:
    PACKS[port] = PACKS[port] | {"bust"}
PACKS |= dict.fromkeys(("CLRGC", "CLRGD"), frozenset({"refused-logins", "silence", "bust"}))
PACKS |= dict.fromkeys(("GLMPS", "TOPGL"), frozenset({"late-join"}))
# The flaw, its drill, the port, and the limit that it must run out, made short.
FLAWED = [
    ("sent-while-blocked", "purge", "MM1Q", ""),
    ("sent-while-blocked", "multi-trigger", "MM1O", ""),
    ("sent-while-blocked", "kill", "BROK5", "grace=2s"),
    ("hammering", "rejections", "BROK4", ""),
    ("never-reconnected", "restart", "BROKE", "reconnect=1s"),
    ("login-storm", "refused-logins", "BROK5", ""),
    ("sequence-past-end", "disconnect", "MM1Q", "answer=1s"),
    ("skipped-messages", "disconnect", "BROKO", "answer=1s"),
    ("skipped-messages", "disconnect", "BROKF", "answer=1s"),
    ("skipped-messages", "sequence-gap", "ITCH", ""),
    ("stale-session", "overnight", "BROK5", ""),
    ("ignores-gaps", "sequence-gap", "BROKE", "answer=2s"),
    ("missing-heartbeats", "silence", "BROK5", "silence=3s"),
    ("reused-id", "fills", "BROK5", ""),
    ("resent-under-new-id", "lost-replies", "BROK4", "grace=2s"),
    ("malformed-message", "fills", "BROKO", ""),
    ("ignored-resend-request", "sequence-gap", "BROKF", "answer=2s"),
    ("ignored-test-request", "silence", "BROKE", "answer=1s"),
    ("process-died", "fills", "MM1Q", ""),
    ("wrong-position", "restart", "MM1Q", "answer=1s"),
    ("never-reentered", "purge", "MM1Q", "reentry=1s"),
    ("replayed-from-start", "disconnect", "BROK5", ""),
    ("dead-link-unnoticed", "silence", "BROK4", "silence=4s"),
]
# While the machine is crowded, a client cannot go fast enough to have these, and rightly passes.
RATES = {"hammering", "login-storm"}
# What a flaw cannot help causing as well.
CONSEQUENCES = {
    "skipped-messages": {"wrong-position"},
    "ignores-gaps": {"wrong-position"},
    "sequence-past-end": {"skipped-messages", "wrong-position"},
    "sent-while-blocked": {"never-reentered"},
    "missing-heartbeats": {"dead-link-unnoticed"},
    "wrong-position": {"replayed-from-start"},
}


def assert_all_pass(tmp_path, names):
    for name, run in whole_packs(tmp_path, names, *AMPLE).items():
        assert run.returncode == 0, f"{name}:\n{run.stdout}{run.stderr}"
        for port in HEALTHY[name][0]:
            own = [each for each in run.drills if each["port"] == port]
            assert {each["name"] for each in own} == PACKS[port], name
        assert {each["status"] for each in run.drills} == {"passed"}
        positions = {each["name"]: each["positions"] for each in run.drills}
        assert positions.get("disconnect", "right") == "right", name


def test_a_healthy_client_passes_everything_on_every_protocol(tmp_path):
    assert_all_pass(tmp_path, [name for name in HEALTHY if name.isupper()] + ["market_maker.py"])


def test_the_examples_that_are_not_ours_pass_everything(tmp_path):
    names = ["quoter.js", "quickfix-equities", "quickfix-options"]
    if missing := {lacks(name) for name in names} - {None}:
        pytest.skip(f"needs {' and '.join(missing)}")
    assert_all_pass(tmp_path, names)


def test_each_flaw_fails_its_drill_for_that_reason(tmp_path):
    assert {flaw for flaw, *_ in FLAWED} >= set(FINDINGS)

    def run(case):
        flaw, name, port, limit = case
        limits = [f"--set=conduct.{limit}"] if limit else []
        options = ["--port", port, "--strict", *limits]
        for _ in range(20 if flaw in RATES else 1):
            result = drill(tmp_path, name, *options, command=[*TRADER, flaw])
            if result.returncode:
                break
        return result

    for (flaw, *_), result in side_by_side(run, FLAWED).items():
        finding = "skipped-messages" if flaw == "ignores-gaps" else flaw
        assert result.returncode == 1, (flaw, result.stdout, result.stderr)
        [card] = result.drills
        found = {each["name"] for each in card["findings"]}
        assert card["status"] == "failed", (flaw, result.stdout)
        assert found - CONSEQUENCES.get(flaw, set()) == {finding}, result.stdout
