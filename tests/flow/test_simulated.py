import re
from pathlib import Path

import pytest

from tests.support import Harness, demo
from venuesim.engine.units import InputError

MAKEFILE = Path(__file__).parents[2] / "Makefile"


def test_make_run_shows_a_purge_within_a_minute_and_leaves_xyz_alone():
    harness = Harness("flow.enabled = true", *re.findall(r"--set (\S+)", MAKEFILE.read_text()))
    harness.control("set_clock", time="12:00:02")
    assert "executed" in [event["type"] for event in harness.events()]
    harness.control("set_clock", time="12:01:00")
    types = {event["type"] for event in harness.events() if event["type"] != "bands"}
    assert types - {"day"} == {"executed", "purged", "reentered"}
    assert not any(book.displayed(1) for book in harness.venue.engine.listings.classes["XYZ"].books)


def test_it_only_ever_rests_however_fast_prices_move():
    harness = Harness(
        "flow = { enabled = true, volatility = 900 }",
        "badge.MM1.simulated = true",
        "badge.MM3.simulated = true",
    )
    harness.control("set_clock", time="12:00:30")
    events = [event for event in harness.events() if event.get("badge")]
    assert {event["role"] for event in events if event["type"] == "executed"} == {"maker"}
    assert not [event for event in events if event["type"] in ("rejected", "quote_removed")]


@pytest.mark.parametrize(
    ("setting", "problem"),
    [
        ('badge.MM1.reentry_delay = "0s"', "must be 1ms to 24h"),
        ("badge.MM1.quote_width = 0", "out of range"),
        ("badge.MM1.quote_size = 0", "quote_size"),
        ("option_class.QRS.flow = false", "not marked flow = false"),
    ],
)
def test_settings_that_could_not_work_are_refused(setting, problem):
    with pytest.raises(InputError, match=problem):
        demo("badge.MM1.simulated = true", setting)
