import codecs
import re
from datetime import date

import pytest

from tests.support import demo, run_cli
from venuesim.config.files import MAX_FILE_SIZE, read_bytes
from venuesim.config.reading import DEMO_VENUE, load
from venuesim.core.venue import Venue
from venuesim.engine.units import SECOND, InputError

TEXT = DEMO_VENUE.read_text()


def read(tmp_path, content, name="venue.toml"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return load(tmp_path / "venue.toml").config


def line_of(words, text=TEXT):
    return text[: text.index(words)].count("\n") + 1


def test_series_ids_count_by_expiry_then_strike_with_the_call_first():
    venue = Venue(demo("option_class.XYZ.expiries = [2027-02-19, 2027-01-15]"))
    names = [venue.engine.listings.options[id].instrument.symbol for id in (1, 2, 3, 5, 101)]
    assert names == [
        "XYZ-270115-100C",
        "XYZ-270115-100P",
        "XYZ-270115-110C",
        "XYZ-270219-100C",
        "QRS-100C",
    ]
    with pytest.raises(InputError, match="2 expiries"):
        venue.engine.listings.book("XYZ-100C")
    assert venue.engine.listings.book("XYZ   270219C00100000").instrument.id == 5


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("utf-16-le"),
        ("# caf\u00e9 \u2013 \u20ac\n" + TEXT).encode("cp1252"),
        TEXT.replace("\n", " \t\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" = ", "\u00a0=\t"),
        TEXT.replace('"12:00:00"', '"12:00"').replace("50.00", '"$50"').replace("0.50", "0.5"),
        TEXT.replace('"12:00:00"', "12:00").replace("50.00", "$50.00").replace('"10s"', "10s"),
        TEXT.replace("[clock]", "[Clock]").replace("tier", "TIER").replace("= true", "= TRUE"),
        TEXT.replace('"sqf"', '"SQF"')
        .replace('"pro-rata"', '"Pro-Rata"')
        .replace('"ABC"', '"abc"'),
    ],
    ids=range(12),
)
def test_reads_the_same_however_it_was_saved(tmp_path, saved):
    assert read(tmp_path, saved) == load().config


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        (
            "previous_close = 20.00",
            "previous_clsoe = 20.00",
            "unknown key; did you mean previous_close?",
        ),
        ("previous_close = 20.00", 'previous_close = "1,10"', "'1,10' is ambiguous"),
        ("previous_close = 20.00", "previous_close = 20.00001", "finer than 0.0001"),
        ("previous_close = 20.00", "previous_close = -1", "negative"),
        ("previous_close = 20.00", "previous_close = nan", "not a price"),
        ('symbol = "DEF"', 'symbol = "ABC"', "stock ABC is listed twice"),
        ('"pro-rata"', '"prorata"', "did you mean pro-rata?"),
        (
            '"MM2", window = "10s"',
            '"MM2", window = "15001ms"',
            "window 15.001s is outside 100ms to 15s",
        ),
        ('"MM2", window = "10s"', '"MM2", window = 10', "not a duration with a unit"),
        ('badges = ["MM1", "MM2"]', 'badges = ["MM1", "MM3"]', "a group stays within one firm"),
        (
            'protocol = "sqf", badges = ["MM3"]',
            'protocol = "sqf", badges = ["MM1"]',
            "unknown badge of RIVL",
        ),
        ('name = "BROK4"', 'name = "BROKER4"', "1 to 6 letters or digits"),
        ('token = "rivl"', 'token = "make"', "someone else's token"),
        ('start = "12:00:00"', 'start = "noon"', "not a 24-hour time"),
        ("sqf = 8601", "sqf = 86010", "<= 65535"),
    ],
)
def test_a_mistake_names_the_file_the_line_and_the_cause(tmp_path, right, wrong, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        read(tmp_path, TEXT.replace(right, wrong))
    assert str(caught.value).startswith(f"{tmp_path / 'venue.toml'}:{line_of(right)}: ")


def test_a_bare_decimal_comma_is_called_ambiguous(tmp_path):
    with pytest.raises(InputError, match=f"20,50 is ambiguous.*line {line_of('20.00')}"):
        read(tmp_path, TEXT.replace("20.00", "20,50"))


def test_a_badge_has_its_own_multi_trigger_or_a_groups_never_both():
    with pytest.raises(InputError, match="never both"):
        demo('badge.MM1.multi_trigger = { window = "5s", triggers = 3 }')


def test_the_window_cap_can_be_raised_as_far_as_sqf_allows():
    assert (
        demo("badge.MM1.window = 30s", "risk.max_window = 30s").config.firm[0].badge[0].window
        == 30 * SECOND
    )
    with pytest.raises(InputError, match="outside 100ms to 30s"):
        demo("risk.max_window = 31s")


def test_too_many_series_are_refused_before_any_is_made():
    expiries = [str(date.fromordinal(740_000 + day)) for day in range(501)]
    with pytest.raises(InputError, match="1,002,000 series; the limit is 1,000,000"):
        demo(
            f"option_class.XYZ.strikes = {list(range(1, 1001))}",
            f"option_class.XYZ.expiries = {expiries}",
        )


def test_a_file_over_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "venue.toml").open("wb") as file:
        file.truncate((64 << 20) + 1)
    with pytest.raises(InputError, match="limit of 64 MiB"):
        load(tmp_path / "venue.toml")


def test_amendments_set_add_and_remove():
    config = demo(
        "badge.mm1.volume = none",
        "stock.NEW = { previous_close = 5 }",
        "port.TOP = none",
        "badge.MM2.underlying.xyz.volume = 7",
    ).config
    assert config.firm[0].badge[0].volume is None
    assert config.firm[0].badge[1].underlying["XYZ"].volume == 7
    assert (config.stock[-1].symbol, config.stock[-1].previous_close) == ("NEW", 50_000)
    assert "TOP" not in config.ports()
    with pytest.raises(InputError, match="unknown port BROKK; did you mean BROK"):
        demo("port.BROKK.account = A")


def test_serve_exits_2_with_one_line(tmp_path):
    (tmp_path / "venue.toml").write_text("[clock]\nmod = 'live'\n")
    result = run_cli("serve", "--config", "venue.toml", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr == "Error: venue.toml:2: clock.mod: unknown key; did you mean mode?\n"


CHAIN = """\
symbol,expiry,strike,type,previous_close,tier,increments
ABC,,,,50.00,2,
XYZ,2027-01-15,102.50,put,,,penny
XYZ,2027-01-15,102.50,call,,,penny
"""


def listed(tmp_path, content):
    (tmp_path / "venue.toml").write_text('instruments = "chain.csv"')
    return read(tmp_path, content, "chain.csv")


def test_a_csv_lists_stocks_and_series(tmp_path):
    listed(tmp_path, CHAIN)
    listings = Venue(load(tmp_path / "venue.toml")).engine.listings
    stock, call = listings.stocks["ABC"].instrument, listings.options[1].instrument
    assert (stock.previous_close, stock.tier) == (500_000, 2)
    assert (call.symbol, call.expiry, call.increments.at(1)) == (
        "XYZ-102.5C",
        date(2027, 1, 15),
        100,
    )
    assert listings.options[2].instrument.symbol == "XYZ-102.5P"


@pytest.mark.parametrize(
    "saved",
    [
        CHAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        CHAIN.replace(",", "\t").encode("utf-16"),
        "sep=;\n" + CHAIN.replace(",", ";"),
        "My chain,,,\n\n" + CHAIN + ",,,,,,\n\n",
        CHAIN.replace(",", " , "),
        CHAIN.replace(
            "symbol,expiry,strike,type,previous_close",
            "Underlying,Expiration Date,Strike Price,Call/Put,Previous Close",
        ),
        CHAIN.replace("2027-01-15", "1/15/2027").replace("102.50", "$102.5").replace("put", "P"),
        CHAIN.replace("2027-01-15", "15-Jan-27").replace("2,\n", "2.0,\n"),
        CHAIN.replace("2027-01-15", '"Jan 15, 2027"'),
        CHAIN.replace("XYZ,2027-01-15,102.50,call", "XYZ   270115C00102500,,,"),
        CHAIN.replace("increments", "increments,bid,ask").replace("penny", "penny,1.00,1.10"),
    ],
    ids=range(11),
)
def test_a_csv_reads_the_same_however_it_was_saved(tmp_path, saved):
    assert listed(tmp_path, saved) == listed(tmp_path, CHAIN)


@pytest.mark.parametrize(
    ("right", "wrong", "error"),
    [
        ("102.50,put", '"102,50",put', "3: strike: '102,50' is ambiguous"),
        ("102.50,put", "102,50,put", "3: more cells than columns"),
        ("2027-01-15,102.50,put", "02/05/2027,102.50,put", "3: expiry 02/05/2027 is ambiguous"),
        ("2027-01-15,102.50,put", "6402,102.50,put", "3: expiry '6402' is not a date"),
        ("call", "put", "4: this series is listed twice"),
        ("call,,,penny", "call,,,standard", "4: increments standard differs from XYZ's penny"),
        ("tier", "teir", "1: unknown column teir; did you mean tier?"),
        ("50.00", "", "2: needs previous_close"),
    ],
)
def test_a_mistake_in_a_csv_names_its_line(tmp_path, right, wrong, error):
    with pytest.raises(InputError, match=re.escape(f"chain.csv:{error}")):
        listed(tmp_path, CHAIN.replace(right, wrong))


@pytest.mark.parametrize(("other", "month"), [("1/15/2027", 2), ("15/1/2027", 5)])
def test_one_clear_date_in_a_csv_settles_the_rest(tmp_path, other, month):
    chain = f'symbol,expiry,strike,type\nXYZ,2/5/2027,"1,100.00",C\nXYZ,{other},1.1E+03,C\n'
    first, second = listed(tmp_path, chain).option_class[0].series
    assert (first.expiry.month, first.strike, second.strike) == (month, 11_000_000, 11_000_000)


def test_an_empty_file_is_no_venue(tmp_path):
    with pytest.raises(InputError, match="lists no stock and no option_class"):
        read(tmp_path, "")
    with pytest.raises(InputError, match="no rows under the header"):
        listed(tmp_path, "symbol,strike\n")


def test_a_file_is_read_whole_up_to_the_limit(tmp_path):
    path = tmp_path / "large"
    with path.open("wb", buffering=0) as file:
        file.truncate(MAX_FILE_SIZE)
        assert len(read_bytes(path)) == MAX_FILE_SIZE
        file.truncate(MAX_FILE_SIZE + 1)
    with pytest.raises(InputError, match="larger than the limit of 64 MiB"):
        read_bytes(path)
