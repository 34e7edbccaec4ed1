"""examples/market_maker.py, run as a user runs it."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import TIMEOUT, wait_until
from venuesim.engine.units import SECOND, format_time, parse_time

EXAMPLE = Path(__file__).parents[2] / "examples" / "market_maker.py"
SERIES = ["QRS-100C", "QRS-100P", "QRS-110C", "QRS-110P"]


class Maker:
    def __init__(self, server, output, *options):
        self.server, self._output = server, output
        command = [sys.executable, EXAMPLE, "--ready-file", server.ready_file, "--wait", "0.1"]
        with output.open("w") as file:
            self.process = subprocess.Popen([*command, *options], stdout=file, stderr=file)

    def said(self):
        return self._output.read_text()

    def wait_to_say(self, words):
        wait_until(lambda: words in self.said() or self.process.poll() is not None, words)
        assert words in self.said()

    def quotes(self):
        """The prices of each quote that stands at its full size."""
        standing = {}
        for event in self.server.acting_with("rivl").get("events"):
            if event["type"] == "quoted":
                standing[event["instrument"]] = (event["bid"], event["ask"])
            elif event["type"] in ("executed", "quote_removed"):
                standing.pop(event["instrument"], None)
            elif event["type"] == "purged":
                standing.clear()
        return standing

    def wait_for_quotes(self):
        wait_until(lambda: sorted(self.quotes()) == SERIES, "a quote in every series")


@pytest.fixture
def start(tmp_path):
    makers = []

    def start(server, *options):
        makers.append(Maker(server, tmp_path / f"maker-{len(makers)}.txt", *options))
        return makers[-1]

    yield start
    for maker in makers:
        maker.process.kill()
        maker.process.wait()


def test_it_is_filled_is_purged_by_a_burst_and_reenters(serve, start):
    server, now = serve("--flow"), parse_time("12:00:01")
    server.command("set_clock", time=format_time(now))
    maker = start(server)
    events = []
    while not any(event["type"] == "executed" for event in events):
        maker.wait_for_quotes()
        now += SECOND // 2
        assert now < parse_time("12:00:30"), "the flow never traded with it"
        events = server.command("set_clock", time=format_time(now))
    maker.wait_to_say("filled: ")
    maker.wait_for_quotes()

    events = server.command("burst", underlying="QRS")
    assert [(e["badge"], e["underlying"]) for e in events if e["type"] == "purged"] == [
        ("MM3", "QRS")
    ]
    maker.wait_to_say("purged: a threshold was crossed; re-entering in 0.1s\nre-entered")
    maker.wait_for_quotes()
    server.stop()
    assert maker.process.wait(TIMEOUT) == 0
    assert "refused" not in maker.said()


def test_alone_it_holds_its_prices_waits_out_a_kill_and_leaves_at_the_close(serve, start):
    server = serve("--set", 'clock.schedule="trading-day"')
    server.command("purge", badge="MM3", underlying="QRS")
    maker = start(server)
    maker.wait_to_say("an earlier purge still stands")
    maker.wait_for_quotes()
    prices = maker.quotes()
    assert (prices["QRS-100C"], prices["QRS-110C"]) == (("5.90", "6.10"), ("0.90", "1.10"))

    server.command("kill", firm="RIVL")
    maker.wait_to_say("purged: the kill switch was used; waiting for staff")
    server.command("allow_reentry", firm="RIVL")
    maker.wait_for_quotes()
    assert maker.quotes() == prices

    server.command("set_clock", time="16:00")
    assert maker.process.wait(TIMEOUT) == 0
    late = start(server)
    assert late.process.wait(TIMEOUT) == 0
    assert maker.said().endswith("the venue is closed\n")
    assert late.said().endswith("the venue is closed\n")


def test_a_mistake_gets_one_line(serve, start):
    server = serve()
    for options, words in (
        ("--password=no", "password"),
        ("--underlying=ABC", "no options on ABC"),
    ):
        maker = start(server, options)
        assert maker.process.wait(TIMEOUT) == 1
        [line] = maker.said().splitlines()
        assert words in line
