"""The NBBO and the bands as expectations, and what a line that fails says."""

import re

import pytest

from tests.support import play, run_cli
from venuesim.engine.units import InputError

MARKET = "ctl away_quote ABC bid=49.90 ask=50.20\nBROK5 > buy 100 ABC @49.95\n"


def test_the_nbbo_and_the_bands():
    lines = """
        nbbo abc bid=49.95 ask=$50.2
        nbbo XYZ-110C bid=none
        bands ABC lower=47.50 upper=52.5 state=normal
    """
    assert play(MARKET + lines).failure is None


@pytest.mark.parametrize(
    ("line", "actual", "updated"),
    [
        ("nbbo ABC bid=49.90", "nbbo ABC bid=49.95 ask=50.20", "nbbo ABC bid=49.95"),
        (
            "bands ABC upper=none",
            "bands ABC lower=47.50 upper=52.50 state=normal",
            "bands ABC upper=52.50",
        ),
    ],
)
def test_a_wrong_price_fails_and_is_updated(line, actual, updated):
    assert play(MARKET + line).mismatch.actual == actual
    assert play(f"{MARKET}{line} # why", updating=True).updated[-1] == f"{updated} # why"


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("nbbo ABC", "write it as: nbbo INSTRUMENT bid=PRICE ask=PRICE"),
        ("nbbo ABC bdi=1", "unknown nbbo field bdi"),
        ("bands ABC state=limits", "unknown state limits; did you mean limit?"),
        ("bands XYZ-110C lower=1", "XYZ-110C is not a stock"),
        ("BROKO > buy 1 +XYZ-100C/-XYZ-110C @1", "first send `define +XYZ-100C/-XYZ-110C`"),
    ],
)
def test_a_mistake_names_its_line(line, error):
    with pytest.raises(InputError, match=f"^test.scenario:1: .*{re.escape(error)}"):
        play(line)


@pytest.mark.parametrize("line", ["event accepted price=1", "no event accepted", "event rejected"])
def test_a_failed_event_line_shows_the_nearest_event_whole(line):
    words = play(MARKET + line).mismatch.actual.split()
    assert {"accepted", "time=12:00:00", "port=BROK5", "price=49.95"} <= set(words)


def test_an_updated_event_line_keeps_to_the_fields_that_it_named():
    updated = play(MARKET + "event accepted price=1", updating=True).updated
    assert updated[-1] == "event accepted price=49.95"


@pytest.mark.parametrize(("text", "code"), [("", 2), ("# cut short\n\n", 2), ("at +1s\n", 0)])
def test_an_empty_file_is_wrong_and_one_that_expects_nothing_is_not(tmp_path, text, code):
    (tmp_path / "a.scenario").write_text(text)
    result = run_cli("replay", "a.scenario", cwd=tmp_path)
    assert result.returncode == code
    assert ("a.scenario:1: the file does nothing" in result.stderr) == bool(code)
