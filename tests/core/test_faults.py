"""What scenarios/faults cannot show, since a scenario sees whole messages and no heartbeats."""

from tests.support import Harness, login, soup
from venuesim.core.connection import Writer
from venuesim.engine.units import SECOND


def test_stalled_heartbeats_stop_and_start_again():
    harness = Harness()
    stalled, other = harness.login("BROK5"), harness.login("BROK4")
    harness.control("fault", port="BROK5", kind="stall_heartbeats")
    harness.pass_real_time(2 * SECOND)
    assert (stalled.frames(), other.frames()) == ([], [b"H"])
    harness.control("fault", port="BROK5", kind="clear")
    harness.pass_real_time(1)
    assert stalled.frames() == [b"H"]


def test_a_drop_comes_after_exactly_that_many_bytes():
    harness = Harness()
    peer = harness.login("BROK5")
    harness.control("fault", port="BROK5", kind="drop", bytes=19)
    peer.write(soup(b"UQ"))
    assert (len(peer.data), peer.closed) == (16, False)
    peer.write(soup(b"UQ"))
    assert (len(peer.data), peer.closed) == (19, True)
    assert harness.events()[-1]["reason"] == "dropped by an injected fault"


def test_split_writes_are_separate_writes_of_that_size():
    class Pieces(Writer):
        def __init__(self):
            self.sizes = []

        def send_gradually(self, chunks, pausing):
            assert pausing
            self.sizes += map(len, chunks)

    harness, writer = Harness(), Pieces()
    harness.control("fault", port="BROK5", kind="split_writes", bytes=10)
    connection = harness.acceptor.connect("ouch50", writer, ("127.0.0.1", 50000), 8603)
    harness.acceptor.receive(connection, login("BROK5", sequence=0))
    assert writer.sizes == [10, 10, 10, 3]
