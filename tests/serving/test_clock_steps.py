"""`set_clock` by a step such as +5s."""

import pytest

from tests.support import play, run_cli
from venuesim.core.inputs import Control
from venuesim.engine.units import parse_time
from venuesim.remote import CommandRefused


def test_a_step_through_the_fixture_and_ctl_survives_a_restart(venue):
    venue.command("set_clock", time="+5s")
    assert run_cli("ctl", "--ready-file", venue.ready_file, "set_clock", "+250ms").returncode == 0
    with pytest.raises(CommandRefused, match="'5' is not a duration with a unit"):
        venue.command("set_clock", time="+5")
    venue.restart()
    assert venue.get("risk")["time"] == "12:00:05.250"


def test_a_live_clock_takes_even_the_smallest_step(serve):
    server = serve("--clock=live")
    for step in ("+0s", "+1ns", "+1h"):
        server.command("set_clock", time=step)
    assert parse_time(server.get("risk")["time"]) > parse_time("13:00")


def test_the_time_that_a_step_led_to_is_what_is_recorded():
    entries = play("ctl set_clock +5s\nctl set_clock +1m").entries
    times = [each.input.command["time"] for each in entries if isinstance(each.input, Control)]
    assert times == ["12:00:05", "12:01:05"]
