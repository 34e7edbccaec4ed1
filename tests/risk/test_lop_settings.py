import pytest

from tests.support import demo
from venuesim.engine.units import InputError


def table(*rows):
    cells = ", ".join(f"{{ percent = 5, wide_percent = 10, {row} }}" for row in rows)
    return f"lop.row = [{cells}]"


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        (table("from_price = 1"), "from_price = 0 for tier 1"),
        (table("from_price = 0, tier = 1"), "from_price = 0 for tier 2"),
        (table("from_price = 0", "from_price = 3"), "row 2 would never be used"),
        (table("from_price = -1"), "negative"),
        (table("from_price = 0, cap = 0"), "a cap must be over 0"),
        ('lop.wide_until = "15:35:01"', "later than wide_from"),
    ],
)
def test_a_table_that_cannot_work_is_refused(setting, words):
    with pytest.raises(InputError, match=words):
        demo(setting)


def test_a_row_for_both_tiers_may_follow_one_that_covers_a_single_tier():
    rows = demo(
        table("from_price = 0, tier = 1", "from_price = 3", "from_price = 0")
    ).config.lop.row
    assert [row.from_price for row in rows] == [0, 30_000, 0]
