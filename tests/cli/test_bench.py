import re

import pytest
from click.testing import CliRunner

from venuesim.cli import main
from venuesim.load import orders

LOGINS = {
    "BROK5": "ouch50",
    "BROK4": "ouch42",
    "BROKR": "rash",
    "BROKE": "fix",
    "BROKL": "flite",
    "BROKO": "otto",
    "BROKF": "fix",
    "MM3Q": "sqf",
}


@pytest.fixture
def bench(serve, monkeypatch):
    monkeypatch.setattr(orders, "_RESTING", 50)
    server = serve()

    def run(login, *more):
        address = "{}:{}".format(*server.address(LOGINS[login]))
        words = ["bench", "--connect", address, "--login", login, "--messages=200", *more]
        return CliRunner().invoke(main, words)

    run.server = server
    return run


def test_it_loads_every_order_port_twice_over_and_leaves_nothing_behind(bench):
    for login in [*LOGINS, *LOGINS]:
        result = bench(login)
        replies = re.search(
            r"(\d+) accepted, (\d+) cancelled, \d+ executions, 0 rej", result.output
        )
        assert replies, (login, result.output)
        assert int(replies[1]) + int(replies[2]) == 200, login
    assert not any(port["open_orders"] for port in bench.server.get("ports"))


def test_a_symbol_that_is_not_listed_is_said_to_be_the_trouble(bench):
    result = bench("BROKR", "--symbol=NONE")
    assert (result.exit_code, "check --symbol" in result.output) == (2, True)


def test_a_series_without_its_expiry_is_not_taken_for_a_stock(bench):
    address = "{}:{}".format(*bench.server.address("fix"))
    words = ["bench", "--connect", address, "--protocol=fix", "--symbol=XYZ-110C"]
    assert "as a series with its expiry" in CliRunner().invoke(main, words).output


def test_a_refused_login_shows_who_it_tried_to_be(bench):
    address = "{}:{}".format(*bench.server.address("otto"))
    result = CliRunner().invoke(main, ["bench", "--connect", address, "--messages=1"])
    assert (result.exit_code, "OUCH 5.0 on BROK5" in result.output) == (2, True)
