"""`venuesim describe`, against offsets from Nasdaq's specifications."""

import inspect
import re

import pytest
from click.testing import CliRunner

from venuesim.cli import main
from venuesim.protocols.drop import codes, reports
from venuesim.protocols.fix.reports import Fills
from venuesim.protocols.fix.tags import Tag
from venuesim.protocols.registry import LISTENERS


def describe(*words):
    return CliRunner().invoke(main, ["describe", *words], catch_exceptions=False)


def rows(*words):
    """Each row's offset or tag, size, kind and name."""
    found = re.findall(r"^ +(\d+) +(\d+) +(\w+) +(\w+)", describe(*words).stdout, re.MULTILINE)
    return [(int(at), int(size), kind, name) for at, size, kind, name in found]


@pytest.mark.parametrize(
    ("protocol", "code", "offsets"),
    [
        ("sqf", "QA", [0, 2, 6, 14, 22, 0, 4, 8, 12, 16, 20]),
        ("otto", "B", [0, 1, 5, 9, 25, 26, 27, 28, 29, 37, 39, 40, 41, 42, 46, 47]),
        ("ouch50", "O", [0, 1, 5, 6, 10, 18, 26, 27, 28, 29, 30, 31, 45]),
        ("rash", "A", [0, 8, 9, 23, 24, 30, 38, 48]),
        ("itch", "F", [0, 1, 3, 5, 11, 19, 20, 24, 32, 36]),
    ],
)
def test_offsets_are_the_specifications(protocol, code, offsets):
    assert [row[0] for row in rows(protocol, code)][: len(offsets)] == offsets


def test_a_group_an_appendage_and_codes():
    quotes = describe("SQF", "quote-block").stdout
    assert "24 bytes and 21 for each entry" in quotes
    assert "quote_count times, from offset 24" in quotes
    assert (8, 4, "uint", "bid_size") in rows("sqf", "QA")
    order = rows("ouch50", "enter_order")
    assert {(18, 8, "price4", "price"), (7, 4, "sprice4", "peg_offset")} <= set(order)
    assert "display_price" not in [name for *_, name in order]
    assert "B=buy, S=sell" in describe("ouch50", "O").stdout


def test_fix_lists_the_tags_of_each_dialect_that_has_the_request():
    _, options, equities = describe("fix", "F").stdout.split("# FIX for ")
    assert re.findall(r"(\d+)  required", options) == ["11", "41", "60"]
    assert "555  optional  no_legs" in options
    assert "55  required  symbol" in equities
    assert "equities" not in describe("fix", "new_order_multileg").stdout


@pytest.mark.parametrize("key", LISTENERS)
def test_every_protocol_names_all_its_requests_and_replies(key):
    result, protocol = describe(key), LISTENERS[key]
    assert result.exit_code == 0
    assert result.stdout.startswith(f"# {protocol.title}")
    assert re.search(", from the (client|venue)", result.stdout)
    for direction in ("requests", "replies"):
        for each in getattr(getattr(protocol, direction, None), "layouts", ()):
            assert f"\n{each.code.decode()} {each.name}, " in result.stdout


@pytest.mark.parametrize(
    ("words", "hint"), [(["sqff"], "sqf?"), (["sqf", "quote_blok"], "quote_block?")]
)
def test_a_slip_is_exit_2_with_a_hint(words, hint):
    result = describe(*words)
    assert result.exit_code == 2
    assert f"did you mean {hint}" in result.stderr


def test_the_drop_lists_the_tags_that_its_reports_are_built_from():
    source, page = inspect.getsource(reports), describe("drop", "execution_report").stdout
    sent = {Tag[name] for name in re.findall(r"\bTag\.(\w+)", source)} | set(Fills().figures())
    sent |= {getattr(codes, name) for name in re.findall(r"\bcodes\.([A-Z_]+):", source)}
    assert set(map(int, re.findall(r"^ +(\d+)  ", page, re.MULTILINE))) == sent
    assert re.search(r"59  time_in_force +0=day, 2=on_open", page)
