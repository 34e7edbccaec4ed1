import pytest

from tests.support import Harness


@pytest.mark.parametrize("port", ["MM1Q", "BROKO", "CLRGC", "TOP"])
@pytest.mark.parametrize(("time", "is_told"), [("09:00:00", True), ("20:30:00", False)])
def test_no_trading_action_follows_the_last_message_of_the_day(port, time, is_told):
    harness = Harness('clock.schedule = "trading-day"', 'clock.start = "08:00:00"')
    client = harness.login(port)
    harness.control("set_clock", time=time)
    client.messages()
    harness.control("halt", symbol="XYZ")
    assert bool(client.messages()) == is_told
