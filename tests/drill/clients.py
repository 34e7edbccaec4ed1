"""Running `venuesim drill` as a user does, and the clients that must pass it.

`make drills` runs every one of them through its whole pack twenty times, beside a busy loop.
"""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import click

from tests.support import VENUESIM

EXAMPLES = Path(__file__).parents[2] / "examples"
TRADER = [sys.executable, Path(__file__).with_name("trader.py")]
READER = [sys.executable, Path(__file__).with_name("reader.py")]
QUICKFIX = [sys.executable, EXAMPLES / "quickfix" / "trader.py"]
# Each with its ports and its command.
HEALTHY = {
    **{
        port: ([port], TRADER)
        for port in ("MM1Q", "MM1O", "BROK5", "BROK4", "BROKR", "BROKF", "BROKE", "BROKL", "ITCH")
    },
    **{port: ([port], READER) for port in ("CLRGC", "CLRGD", "GLMPS", "TOPGL")},
    "market_maker.py": (["MM3Q", "TOP"], [sys.executable, EXAMPLES / "market_maker.py"]),
    "quoter.js": (["MM1Q"], ["node", EXAMPLES / "quoter.js", "{host}", "{port}"]),
    "quickfix-equities": (["BROKE"], [*QUICKFIX, "equities"]),
    "quickfix-options": (["BROKF"], [*QUICKFIX, "options"]),
}


def lacks(name):
    """What this machine would need to run that client, if anything."""
    if name.startswith("quickfix") and not importlib.util.find_spec("quickfix"):
        return "QuickFIX"
    return "node" if name.endswith(".js") and not shutil.which("node") else None


def drill(folder, *arguments, command=TRADER, env=None):
    """The process, with its JSON scorecard as `drills` if it got that far."""
    folder = Path(tempfile.mkdtemp(dir=folder))
    words = [*VENUESIM, "drill", *arguments, "--json", "card.json", "--", *command]
    run = subprocess.run(
        list(map(str, words)),
        capture_output=True,
        text=True,
        cwd=folder,
        env=os.environ | (env or {}),
        timeout=900,
    )
    card = folder / "card.json"
    run.folder, run.drills = folder, json.loads(card.read_text())["drills"] if card.exists() else []
    return run


def side_by_side(function, cases, at_once=16):
    """Drills mostly wait, but too many would starve a client until its own time limits ran out."""
    with ThreadPoolExecutor(at_once) as pool:
        return dict(zip(cases, pool.map(function, cases), strict=True))


def whole_packs(folder, names, *arguments):
    """Each plays four drills at once."""
    return side_by_side(lambda name: _whole_pack(folder, name, *arguments), names, at_once=5)


def _whole_pack(folder, name, *arguments):
    ports, command = HEALTHY[name]
    options = [f"--port={port}" for port in ports]
    return drill(folder, *options, "--strict", "--jobs=4", *arguments, command=command)


@click.command()
@click.option("--runs", default=20)
def soak(runs):
    names, played, alarms = [name for name in HEALTHY if not lacks(name)], 0, 0
    # It ends when its input closes, and so cannot outlive us.
    busy = "import select, sys\nwhile not select.select([sys.stdin], [], [], 0)[0]: pass"
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([sys.executable, "-c", busy], stdin=subprocess.PIPE),
    ):
        for number in range(1, runs + 1):
            for name, run in whole_packs(folder, names).items():
                played += len(run.drills)
                if run.returncode:
                    alarms += 1
                    click.echo(f"{name}:\n{run.stdout}{run.stderr[-2000:]}")
            click.echo(f"{number} runs of {len(names)} clients: {played} drills, {alarms} alarms")
    sys.exit(alarms > 0)


if __name__ == "__main__":
    soak()
