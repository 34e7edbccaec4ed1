"""The FIX clients and the packet capture, against a real server."""

from tests.protocols.fix.peer import wire
from tests.support import run_cli
from venuesim.client import FixEquitiesClient, FixOptionsClient


async def test_clients_trade_and_a_new_one_takes_over_a_used_port(serve):
    address = serve().address("fix")
    async with await FixOptionsClient.connect(*address, "MM1F", badge="MM1") as maker:
        maker.sell(5, "XYZ-270115-110C", "1.10")
        assert (await maker.receive()).get(204) == "5"
    async with await FixOptionsClient.connect(*address, "BROKF") as broker:
        broker.buy(5, "XYZ   270115C00110000", None)
        assert [(await broker.receive()).get(150) for _ in range(2)] == ["0", "2"]
    async with await FixOptionsClient.connect(*address, "MM1F", badge="MM1") as maker:
        maker.sell(5, "XYZ-270115-110C", "1.10")
        assert [(await maker.receive()).get(150) for _ in range(2)] == ["2", "0"]
    for _ in range(2):
        async with await FixEquitiesClient.connect(*address, "BROKE") as broker:
            broker.cancel(broker.buy(100, "ABC", "49.50"))
            assert [(await broker.receive()).get(150) for _ in range(2)] == ["0", "4"]


def test_a_capture_holds_both_directions(tmp_path):
    scenario, capture = tmp_path / "fix.scenario", tmp_path / "fix.pcap"
    scenario.write_text("BROKE > buy 100 ABC @49.50 id=SEEN\n")
    assert run_cli("replay", scenario, "--pcap", capture).returncode == 0
    data = capture.read_bytes()
    assert data.index(wire("|35=D|")) < data.index(wire("|35=8|"))
    assert data.count(wire("|11=SEEN|")) == 2
