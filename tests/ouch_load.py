"""Many OUCH 5.0 orders at once, for tests that need a busy port."""

import struct

from tests.support import login, soup
from venuesim.load.driver import Driver

_QUERY = soup(b"UQ")
# The packet's length and type, then the message's type. Its timestamp and number follow.
_QUERY_REPLY = b"\x00\x0eSQ"


def as_ouch(step, symbol):
    if not step.quantity:
        return soup(struct.pack(">2sII", b"UX", step.number, 0))
    side, stock = b"B" if step.side == 1 else b"S", symbol.encode().ljust(8)
    head = struct.pack(">2sIcI8sQ", b"UO", step.number, side, step.quantity, stock, step.price)
    return soup(head + b"5YANN" + b" " * 14 + b"\0\0")


class OuchDriver(Driver):
    def __init__(self, address, port, password):
        super().__init__(address)
        self.socket.sendall(login(port, password=password, sequence=0))
        self.pump(b"", lambda received: received[2:3] == b"A")

    def pipeline(self, packets):
        """Requests are answered in order, so the answer to a final query comes last."""
        data = b"".join(packets) + _QUERY
        return self.pump(data, lambda received: received[-16:].startswith(_QUERY_REPLY))[1]

    def last_user_ref(self):
        return int.from_bytes(self.pipeline([])[-4:]) - 1
