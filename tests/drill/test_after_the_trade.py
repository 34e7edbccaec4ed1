"""The bust and late-join drills catch the slips that they are for."""

from tests.drill.clients import READER, TRADER, drill, side_by_side

FLAWED = {
    ("bust", "BROK5", "ignores-busts"): "wrong-position",
    ("bust", "CLRGC", "ignores-busts"): "wrong-position",
    ("bust", "CLRGD", "ignores-busts"): "wrong-position",
    ("late-join", "GLMPS", "joins-at-the-end"): "skipped-messages",
    ("late-join", "TOPGL", "joins-at-the-end"): "skipped-messages",
}


def test_each_flaw_fails_for_its_own_reason(tmp_path):
    def run(case):
        name, port, flaw = case
        command = [*(TRADER if port == "BROK5" else READER), flaw]
        limits = ["--wait=120s", "--set=conduct.answer=3s"]
        [card] = drill(tmp_path, name, f"--port={port}", *limits, command=command).drills
        return card["reason"]

    assert side_by_side(run, FLAWED) == FLAWED


def test_a_copy_that_is_narrowed_to_other_firms_is_not_exercised(tmp_path):
    narrowed = '--set=port.CLRGD.only = { firms = ["MAKE"] }'
    [card] = drill(tmp_path, "bust", "--port=CLRGD", narrowed, "--wait=3s", command=READER).drills
    assert card["status"] != "passed"
    assert "CLRGD was shown no trade" in card["reason"]
