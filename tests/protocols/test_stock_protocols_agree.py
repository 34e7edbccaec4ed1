"""The protections, and all that surrounds a port, do the same on every stock protocol."""

import re

import pytest
from click.testing import CliRunner

from tests.analysis.recordings import write_journal
from tests.journal.journalling import journalled
from tests.protocols.fix.trading import LITE, Port
from tests.protocols.rash.packed import cancel, enter
from tests.support import play
from venuesim.cli import main
from venuesim.client import FliteClient, RashClient
from venuesim.config.reading import SHIPPED, load
from venuesim.engine.instruments import Market

PORTS = ("BROK5", "BROK4", "BROKR", "BROKE", "BROKL")
# By OUCH 5.0's reason: the letters of OUCH 4.2 and RASH, FIX's words, and FLITE's letter.
REJECTIONS = {
    "fat_finger": ("X", "X", "limit order protection", "X"),
    "not_authorized": ("L", "L", "kill", "a"),
    "no_market_orders": ("c", "o", "market order protection", "R"),
    "max_size": ("m", "p", "order size", "m"),
    "max_value": ("n", "n", "order value", "n"),
    "restricted": ("a", "a", "restricted symbol", "c"),
    "processing_error": ("O", "J", "fault", "O"),
}
KILL = """
BROK5 > buy 100 ABC @49.95
BROK5 > buy 200 ABC @49.96 hidden
BROK5 > buy 300 ABC @49.97 on_close
as BROK ctl kill BROK market=equities
BROK5 < canceled reason=supervisory
BROK5 < canceled reason=supervisory
BROK5 < canceled reason=supervisory
BROK5 > buy 100 ABC @49.95
BROK5 < rejected reason=not_authorized
book ABC empty
ctl allow_reentry firm=BROK
BROK5 > buy 100 ABC @49.95
book ABC bid 100@49.95
"""
OTHERS = {
    "market-order-protection": """
ctl away_quote instrument=ABC bid=50.00 ask=52.51
BROK5 > buy 100 ABC market
BROK5 < rejected reason=no_market_orders
""",
    "luld": """
ctl away_quote instrument=ABC bid=50.00 ask=53.00
BROK5 > buy 100 ABC @52.90
book ABC bid 100@52.50
""",
    "market-access": """
set port.BROK5.access = { max_order_size = 1000, max_order_value = 10000, restricted = ["DEF"] }
BROK5 > buy 1001 LOW @2.00
BROK5 < rejected reason=max_size
BROK5 > buy 201 ABC @50.00
BROK5 < rejected reason=max_value
BROK5 > buy 100 DEF @20.00
BROK5 < rejected reason=restricted
""",
    "cancel-on-disconnect": """
set port.BROK5.cancel_on_disconnect = true
BROK5 > buy 100 ABC @49.00
disconnect BROK5
book ABC empty
connect BROK5
BROK5 < canceled reason=system
""",
    "faults": """
ctl fault BROK5 reject_orders count=1
BROK5 > buy 100 ABC @49.00
BROK5 < rejected reason=processing_error
BROK5 > buy 200 ABC @49.00
ctl fault BROK5 drop
BROK5 < closed
connect BROK5
book ABC bid 200@49.00
""",
}
TABLES = sorted((SHIPPED / "limit-order-protection").glob("table-*.scenario"))
SCENARIOS = {**{path.stem: path.read_text() for path in TABLES}, "kill-switch": KILL, **OTHERS}


def on(port, scenario):
    """A scenario that was written for BROK5, in that port's spelling."""
    column, is_fix = PORTS.index(port) - 1, port in ("BROKE", "BROKL")

    def rejection(found):
        code = REJECTIONS[found[1]][column]
        if is_fix:
            return f'< execution_report exec_type=rejected text="{code}"'
        return f"< rejected reason={code}"

    if port != "BROK5":
        scenario = re.sub(r"< rejected reason=(\w+)", rejection, scenario)
    if is_fix:
        scenario = re.sub(r"< canceled .*", "< execution_report exec_type=canceled", scenario)
    return scenario.replace("BROK5", port)


@pytest.mark.parametrize("port", PORTS)
@pytest.mark.parametrize("name", SCENARIOS)
def test_a_scenario_passes(name, port):
    assert TABLES
    outcome = play(on(port, SCENARIOS[name]))
    assert outcome.failure is None
    assert outcome.scenario.expects_something


@pytest.mark.parametrize("port", ["BROKR", "BROKL"])
def test_a_journal_exports_as_a_scenario_that_passes(port, tmp_path):
    more = "BROK5 > buy 100 ABC @49.00 id=X\nBROK5 > cancel X\nBROK5 < canceled reason=requested"
    journal = write_journal(tmp_path / "day.journal", on(port, KILL + more))
    out = tmp_path / "out.scenario"
    result = CliRunner().invoke(main, ["replay", str(journal), "-q", "--export", str(out)])
    assert result.exit_code == 0, result.output
    assert f"{port} >" in out.read_text()
    assert play(out.read_text(), out).failure is None


def test_rash_recovers_its_stream_its_orders_and_its_tokens(tmp_path):
    with journalled(tmp_path / "day.journal") as harness:
        sent = harness.login("BROKR").request(enter())
    with journalled(tmp_path / "day.journal") as harness:
        port = harness.login("BROKR", sequence=2)
        assert port.messages() == sent
        assert port.request(enter()) == []
        assert port.request(cancel()) == [b"43200000CA             000100U"]


def test_flite_recovers_its_numbers_and_its_orders_and_starts_the_day_once(tmp_path):
    with journalled(tmp_path / "day.journal") as harness:
        port = Port("BROKL", harness).send("D", LITE)
    with journalled(tmp_path / "day.journal") as harness:
        port.harness, port.line = harness, harness.connect("flite")
        port.send("A", "98=0|108=30").expect("35=A|34=4")
        port.send("D", LITE).send("F", "41=A|54=1|55=ABC").expect("34=5|150=4|11=A")


async def test_the_python_clients_trade_with_each_other(serve):
    server = serve()

    async def hears(client, words):
        while words not in (text := client.describe(await client.receive())):
            pass
        return text

    async with (
        await RashClient.connect(*server.address("rash"), "BROKR", "demo") as rash,
        await FliteClient.connect(*server.address("flite"), "BROKL", "") as flite,
    ):
        order = rash.buy(300, "ABC", "50.00")
        await hears(rash, "accepted")
        flite.replace(flite.sell(100, "ABC", "50.01"), 100, "50.00")
        assert "last_shares=100" in await hears(flite, "exec_type=filled")
        assert "quantity=100 price=50.00" in await hears(rash, "executed")
        rash.cancel(order)
        assert "quantity=200" in await hears(rash, "canceled")


def test_init_writes_a_venue_that_slides_and_has_cross_cutoffs(tmp_path):
    assert CliRunner().invoke(main, ["init", str(tmp_path)]).exit_code == 0
    config = load(tmp_path / "venue.toml").config
    assert config.clock.cross_cutoffs
    ports = {name: port for name, (_, port) in config.ports().items()}
    sliding = {name for name, port in ports.items() if port.locked_market == "slide"}
    assert sliding >= set(PORTS)
    assert all(ports[name].declaration().market is Market.EQUITIES for name in sliding)
