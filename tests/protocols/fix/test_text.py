"""FIX as text, and the short verbs with no directory to look in."""

import pytest

from tests.protocols.fix.trading import LEGS, SERIES
from venuesim.engine.instruments import BUY, SELL, Catalog
from venuesim.engine.units import InputError
from venuesim.protocols.fix.codes import OptionLife, StockLife
from venuesim.protocols.fix.message import FixMessage
from venuesim.protocols.fix.text import FixTextForm
from venuesim.protocols.fix.verbs import FixOptionsVerbs

TEXT_FORM = FixTextForm(Catalog(), OptionLife)


def order(side, instrument, price, **options):
    verbs = FixOptionsVerbs(Catalog(), "BROK", "")
    message = TEXT_FORM.build(*verbs.order(side, 1, instrument, price, options)[1])
    return "|".join(f"{tag}={value}" for tag, value in message.fields)


def test_names_numbers_and_prices_come_to_one_spelling():
    report = FixMessage("8", [(34, "7"), (150, "2"), (31, "1.1"), (103, "18"), (29999, "x")])
    shown = {"exec_type": "filled(2)", "last_px": "1.10", "ord_rej_reason": "suspended(18)"}
    assert TEXT_FORM.show(report) == ("execution_report", {**shown, "29999": "x"})
    for written in (shown, {"150": "2", "31": "01.100", "103": "suspended"}):
        assert TEXT_FORM.standardize("execution_report", written) == shown


def test_time_in_force_is_read_in_the_ports_dialect():
    report = FixMessage("8", [(59, "1")])
    assert TEXT_FORM.show(report)[1] == {"time_in_force": "gtc(1)"}
    assert FixTextForm(Catalog(), StockLife).show(report)[1] == {"time_in_force": "extended_1(1)"}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"order_qtty": "1"}, "did you mean order_qty"),
        ({"side": "bye"}, "side: unknown code bye; did you mean buy"),
        ({"leg_side": "1,2", "leg_symbol": "XYZ"}, "one value for each leg"),
    ],
)
def test_a_mistake_is_named(fields, words):
    with pytest.raises(InputError, match=words):
        TEXT_FORM.build("new_order_multileg", fields)


@pytest.mark.parametrize("name", ["XYZ-270115-110C", "xyz   270115C00110000"])
def test_a_dated_name_needs_no_catalog(name):
    assert SERIES in order(BUY, name, "1.10")


@pytest.mark.parametrize(
    ("name", "words"), [("XYZ-110C", "with its expiry"), ("XYZ-271315-110C", "not a date")]
)
def test_any_other_name_does(name, words):
    with pytest.raises(InputError, match=words):
        order(BUY, name, "1.10")


def test_selling_a_strategy_buys_its_reverse():
    text = order(
        SELL, "-XYZ-270115-100C/+XYZ-270115-110C", "-4", leg_ref_id="a,b", leg_position_effect="O,C"
    )
    assert "|44=4.00|" in text
    assert text.endswith(LEGS)
