"""Every real symbol works everywhere that a symbol goes, and none is taken for a keyword."""

import json

import pytest

from tests.support import demo, play, run_cli
from venuesim.config.reading import load
from venuesim.engine.units import InputError

MARKED = ["BRK.B", "ABR-A", "AIG+", "AIG+A", "ACAC=", "ACAC=#", "BAC-Y*", "GLU^", "GLU^#", "DD$"]
WORDS = ["NULL", "NONE", "TRUE", "NA", "N", "BID", "BID=", "EMPTY", "FOR", "ROOT", "TIER", "FLOW"]
SYMBOLS = [*MARKED, *WORDS, "ABC.WS", "AB@", "AB%", "AB~", "AB!"]


@pytest.mark.parametrize("symbol", SYMBOLS)
def test_in_amendments_commands_expectations_and_every_stock_protocol(symbol):
    outcome = play(f"""
set stock.{symbol} = {{ previous_close = 10 }}
set stock.{symbol}.tier = 2
set firm.RIVL.access.restricted = ["{symbol}"]
BROK5 > buy 100 {symbol} @10
BROK5 < accepted symbol={symbol}
BROK4 > buy 100 {symbol} @10
BROK4 < accepted symbol={symbol}
BROKE > buy 100 {symbol} @10
BROKE < execution_report symbol={symbol} exec_type=new
ITCH < add_order stock={symbol}
book {symbol} bid 300@10
RIVL5 > buy 100 {symbol} @10
event rejected instrument={symbol}
ctl away_quote {symbol} 9.00 none
event away_quote instrument={symbol} bid=9.00
ctl suspend_lop {symbol}
event alert why="suspended in {symbol}"
ctl halt symbol={symbol}
ctl resume {symbol}
event resumed symbol={symbol}
""")
    assert outcome.failure is None
    assert outcome.venue.engine.listings.stocks[symbol].instrument.tier == 2
    assert any(
        f"symbol={symbol}" in line.replace('"', "")
        for line in outcome.transcript
        if "accepted" in line
    )


def test_in_files_urls_the_console_and_ctl(serve, tmp_path):
    rows = "".join(f"{symbol},10\n" for symbol in SYMBOLS)
    (tmp_path / "stocks.csv").write_text(f"symbol,previous_close\n{rows}")
    (tmp_path / "venue.toml").write_text('instruments = "stocks.csv"')
    assert [stock.symbol for stock in load(tmp_path / "venue.toml").config.stock] == SYMBOLS
    server = serve("--config", tmp_path / "venue.toml", "--set", "stock.ACAC=.tier=2")
    assert [server.get(f"books/{symbol}")["instrument"] for symbol in SYMBOLS] == SYMBOLS
    assert server.get("books/ACAC=")["luld"]["upper"] == "11.00"
    assert server.get("console?market=equities&symbol=AIG+")["book"]["instrument"] == "AIG+"
    for symbol in ("ACAC=", "NULL"):
        halted = run_cli("ctl", "halt", symbol, "--ready-file", server.ready_file)
        assert json.loads(halted.stdout.splitlines()[0])["symbol"] == symbol


def test_a_dotted_class_and_a_quoted_name_can_be_amended():
    config = demo(
        "option_class.BRK.B = { expiries = [2027-01-15], strikes = [400] }",
        "badge.MM1.underlying.BRK.B.volume = 7",
        'stock."A.LONG".previous_close = 5',
    ).config
    assert config.firm[0].badge[0].underlying["BRK.B"].volume == 7
    assert config.stock[-1].symbol == "A.LONG"


def test_a_slip_in_a_key_is_not_taken_for_a_symbol():
    with pytest.raises(InputError, match="did you mean tier"):
        demo("stock.ABC.teir = 2")
    with pytest.raises(InputError, match="letters or digits"):
        demo('stock."+ABC".previous_close = 2')


def test_none_still_means_all_stocks_where_no_stock_has_that_name():
    assert play('ctl suspend_lop none\nevent alert why="suspended in all stocks"').failure is None
