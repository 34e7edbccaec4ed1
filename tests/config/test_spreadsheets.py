"""Lists of instruments as a risk desk saves them, and what their multipliers do."""

import re
import subprocess
import sys
from datetime import date, datetime

import openpyxl
import pytest

from tests.support import play
from venuesim.config.reading import load
from venuesim.engine.units import InputError

PLAIN = """\
symbol,expiry,strike,type,previous_close
ABC,,,,1250.50
ABC,2027-01-15,1300,call,
"""
HEADER = ["Symbol", "Exp", "Strike", "C/P", "Close"]


@pytest.fixture
def read(tmp_path):
    def read(content, name="chain.csv"):
        if isinstance(content, openpyxl.Workbook):
            content.save(tmp_path / name.partition("#")[0])
        else:
            (tmp_path / name).write_bytes(
                content if isinstance(content, bytes) else content.encode()
            )
        (tmp_path / "venue.toml").write_text(f'instruments = "{name}"')
        return load(tmp_path / "venue.toml").config

    return read


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN.replace(",", ";").replace("1250.50", "1250,50"),
        PLAIN.replace(",", ";").replace("1250.50", "1.250,50").replace("1300", "1.300"),
        PLAIN.replace(",", ";").replace("1250.50", "1\u00a0250,50 $"),
        PLAIN.replace("1250.50", '"1,250.50"').replace("1300", '"1,300"'),
        PLAIN.replace("2027-01-15", "46402"),
        PLAIN.replace("expiry", "Exp").replace("previous_close", "Close"),
        PLAIN.replace("expiry", "Exp. Date").replace("previous_close", "Prev Close"),
        PLAIN.replace("previous_close", "Prev Close,Close").replace("1250.50", "1250.50,9"),
        PLAIN.replace("previous_close", "previous_close,Multiplier").replace("call,", "call,,100"),
        PLAIN.replace(",,,,", ",-,-,N/A,"),
        PLAIN.replace("_close", "_close,Contract Size").replace("call,", "call,,REGULAR"),
        PLAIN.replace("_close", "_close,Mult").replace("call,", "call,,100 shares"),
        f"```csv\n{PLAIN}```\n",
        PLAIN + "Total,,,,\n",
        PLAIN + "Total,,1300,,1250.50\n,,,,\n",
        PLAIN + "TOTAL,,,,1250.50\n",
        PLAIN + "Grand Total,,,,2\n",
    ],
)
def test_a_csv_means_the_same(read, saved):
    assert read(saved) == read(PLAIN)


@pytest.mark.parametrize(
    ("saved", "closes"),
    [
        ("symbol;close\nA;1.300", {"A": 13_000}),
        ("symbol;close\nA;1,300\nB;2,5", {"A": 13_000, "B": 25_000}),
        ("symbol,close\nA,1\nTOTAL,60", {"A": 10_000, "TOTAL": 600_000}),
        ("name,symbol,close\nX,A,1\nTotal SE,TTE,1", {"A": 10_000, "TTE": 10_000}),
        ("name,symbol,close\nX,A,1\nTotal,,1", {"A": 10_000}),
        ("symbol,previous_close,Exp\nA,1,high", {"A": 10_000}),
    ],
)
def test_what_only_looks_like_something_else(read, saved, closes):
    assert {stock.symbol: stock.previous_close for stock in read(saved).stock} == closes


@pytest.mark.parametrize(
    ("saved", "error"),
    [
        (
            "symbol;close\nA;1,300",
            "2: previous_close: '1,300' is ambiguous, as it could be 1300 or",
        ),
        ("symbol;close\nA;1.5\nB;2,5", "3: previous_close: '2,5' is ambiguous, as other numbers"),
        ("symbol,Px,Bid\nA,1,2", "2: needs previous_close, as the row is a stock; these columns"),
        (
            PLAIN.replace("expiry", "When"),
            "3: needs expiry, as the row is an option; these columns",
        ),
        ("Title\nName,Px\nA,1", "2: no header row with a symbol or underlying column; these"),
        (
            "symbol,Prev Close,Prior Close\nA,1,2",
            "1: more than one column gives the previous_close",
        ),
        ("symbol,multiplier\nA270115C00100000,0", "2: multiplier: expected a whole number >= 1"),
    ],
)
def test_a_doubt_is_refused_with_its_line(read, saved, error):
    with pytest.raises(InputError, match=re.escape(f"chain.csv:{error}")):
        read(saved)


def test_a_missing_column_names_those_that_were_passed_over(read):
    with pytest.raises(InputError, match=r"passed over: Px, Bid$"):
        read("symbol,Px,Bid\nA,1,2")


def test_a_workbook_means_what_its_csv_does(read):
    book = workbook(
        ["My chain"],
        HEADER,
        ["ABC", None, None, None, 1250.5000000000002],
        [None, datetime(2027, 1, 15), 1300, "C"],
        ["Total", None, None, None, "=SUM(E3:E4)"],
    )
    book.active.merge_cells("A3:A4")
    book.create_sheet("Notes", 0).append(["Made by the desk"])
    assert read(book, "chain.xlsx") == read(PLAIN)


def test_a_workbooks_numbers_follow_no_custom_of_its_text(read):
    config = read(workbook(["Symbol", "Close"], ["A", "1,5"], ["B", 1.125]), "chain.xlsx")
    assert [stock.previous_close for stock in config.stock] == [15_000, 11_250]


def test_one_of_two_sheets_must_be_named(read):
    book = workbook(HEADER, ["ABC", None, None, None, 1])
    march = book.create_sheet("March")
    march.append(HEADER)
    march.append(["ABC", date(2027, 3, 19), 50, "P"])
    with pytest.raises(InputError, match="the sheets Sheet, March each have a symbol column"):
        read(book, "chain.xlsx")
    assert read(book, "chain.xlsx#march").option_class[0].series[0].expiry == date(2027, 3, 19)
    with pytest.raises(InputError, match="no sheet Marhc; did you mean March"):
        read(book, "chain.xlsx#Marhc")


def test_a_formula_without_its_value_is_no_empty_cell(read):
    book = workbook(["Symbol", "Multiplier"], ["A270115C00100000", "=5*2"])
    with pytest.raises(InputError, match=r"chain.xlsx:2: multiplier: the formula =5\*2"):
        read(book, "chain.xlsx")


@pytest.mark.parametrize("start", [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"])
def test_a_workbook_that_cannot_be_read_says_what_to_do(read, start):
    with pytest.raises(InputError, match=r"chain\.xls: .*save it as CSV"):
        read(start + bytes(100), "chain.xls")


def test_the_workbook_library_is_loaded_only_for_a_workbook():
    code = "import sys, venuesim.config.reading as r; r.load(); print('openpyxl' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_a_multiplier_column_is_kept(read):
    config = read("symbol,Multiplier\nA270115C00100000,10\nA270115P00100000,")
    assert [each.multiplier for each in config.option_class[0].series] == [10, None]


SMALL_CONTRACTS = """
    set option_class.XYZ.multiplier = 10
    set option_class.XYZ.series = [{expiry=2027-01-15, strike=120, type="call", multiplier=50}]
    set firm.BROK.access = { max_order_value = 100, max_daily_value = 10000 }
"""


@pytest.mark.parametrize(
    "lines",
    [
        """
        BROKO < directory instrument=XYZ-110C contract_size=10
        BROKO < directory instrument=XYZ-120C contract_size=50
        """,
        """
        MM1Q > quote XYZ-110C 20@0.90 20@1.00
        BROKO > buy 10 XYZ-110C @1.00
        counter rule="daily executed value" subject=BROK value=100
        BROKO > buy 3 XYZ-120C @1.00
        event rejected why="150 x 1.00"
        """,
        """
        BROKO > define +XYZ-100C/-XYZ-110C
        BROKO > buy 11 +XYZ-100C/-XYZ-110C @1.00
        event rejected why="110 x 1.00"
        BROKO > define +XYZ-100C/-XYZ-120C
        event rejected why="same multiplier"
        """,
    ],
    ids=["directory", "values", "strategies"],
)
def test_a_multiplier_is_honoured(lines):
    assert play(SMALL_CONTRACTS + lines).failure is None
