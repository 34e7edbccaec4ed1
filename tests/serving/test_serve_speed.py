from tests.support import run_cli, wait_until
from venuesim.engine.timers import NEVER
from venuesim.serving.clock import RealClock


def test_a_fast_clock_runs_the_day_with_each_phase_at_its_own_time(serve):
    day = ["--set", "clock.schedule = trading-day", "--set", 'clock.start = "06:00:00"']
    server = serve("--clock", "live", "--speed", 100_000, *day)

    def whole_day():
        events = server.get("events")
        phases = [(each["milestone"], each["time"]) for each in events if each["type"] == "day"]
        return phases if len(phases) == 4 else None

    assert wait_until(whole_day, "the end of the day") == [
        ("start", "07:00:00"),
        ("open", "09:30:00"),
        ("close", "16:00:00"),
        ("end", "19:00:00"),
    ]


def test_the_speed_must_be_over_zero():
    result = run_cli("serve", "--ephemeral", "--speed", 0)
    assert result.returncode == 2
    assert "--speed" in result.stderr


def test_a_manual_clock_has_no_speed():
    result = run_cli("serve", "--ephemeral", "--clock", "manual", "--speed", 2)
    assert (result.returncode, result.stderr) == (2, "Error: --speed needs a live clock\n")


def test_a_fast_clock_stops_short_of_the_time_that_means_no_timer():
    clock = RealClock(100_000)
    time = NEVER - 2
    while time < NEVER - 1:
        time = clock.now(time)
    assert time == clock.now(time) == NEVER - 1
