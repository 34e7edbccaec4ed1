import pytest

from tests.support import play
from venuesim.drill.positions import Fill, Ledger

CATALOG = play("BROKO > define +XYZ-100C/-2*XYZ-110C").venue.engine.listings.catalog


def differences(tmp_path, text, **fills):
    ledger = Ledger()
    for name, sizes in fills.items():
        ledger.fills[name.replace("_", "-")] = [Fill(size, str(size)) for size in sizes]
    (tmp_path / "positions").write_text(text)
    return ledger.differences(tmp_path / "positions", CATALOG)


@pytest.mark.parametrize(
    "text",
    [
        '{"XYZ-100C": 5, "XYZ-110C": -10, "ABC": 0}',
        '\ufeff{"xyz-270115-100c": 5.0, "XYZ   270115C00110000": "-10"}',
        '{"1": 5, "3": -4, "XYZ-110C": -6}',
        '{"+XYZ-100C/-2*XYZ-110C": 5}',
    ],
)
def test_any_name_will_do(tmp_path, text):
    assert differences(tmp_path, text, XYZ_100C=[2, 3], XYZ_110C=[-10]) == []


@pytest.mark.parametrize(
    ("claimed", "words", "fills"),
    [
        (110, "a fill of 7 was missed", ["7"]),
        (127, "a fill of 10 was counted twice", ["10"]),
        (100, "missed all of these", ["10", "7"]),
        (351, "counted these 3 times", ["100", "10", "7"]),
        (1, "these are its fills", ["100", "10", "7"]),
    ],
)
def test_a_difference_lists_the_fills_that_explain_it(tmp_path, claimed, words, fills):
    [difference] = differences(tmp_path, f'{{"ABC": {claimed}}}', ABC=[100, 10, 7])
    assert f"it says {claimed}, and holds 117" in difference.summary
    assert words in difference.summary
    assert difference.fills == fills


@pytest.mark.parametrize(
    "text", ["", "[]", '{"ABC": 1.5}', '{"ABX": 1}', '{"ABC": null}', '{"ABC": true}']
)
def test_a_file_that_cannot_be_read_is_a_difference(tmp_path, text):
    [difference] = differences(tmp_path, text)
    assert "cannot be read" in difference.summary
