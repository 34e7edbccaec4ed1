"""Derived from the declarations by `make wire`. Do not edit it."""

from librt.strings import read_u32_be, read_u64_be, write_u32_be, write_u64_be

from venuesim.engine.units import DAY
from venuesim.protocols.soup.session import SoupSession


def read_enter_order(message: bytes) -> tuple[int, bytes, int, bytes, int, bytes, bytes]:
    """user_ref, side, quantity, symbol, price, cl_ord_id, and all the rest."""
    return (
        int(read_u32_be(message, 1)),
        message[5:6],
        int(read_u32_be(message, 6)),
        message[10:18],
        int(read_u64_be(message, 18)),
        message[31:45],
        message[26:31] + message[45:],
    )


def read_cancel_order(message: bytes) -> tuple[int, int]:
    """user_ref, quantity."""
    return int(read_u32_be(message, 1)), int(read_u32_be(message, 5))


class AcceptedPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:4]
        self._at_37 = sample[37:39]
        self._at_47 = sample[47:51]
        self._at_65 = sample[65:]

    def send(
        self,
        to: SoupSession,
        timestamp: int,
        user_ref: int,
        side: bytes,
        quantity: int,
        symbol: bytes,
        price: int,
        reference: int,
        cl_ord_id: bytes,
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        write_u32_be(out, user_ref)
        out.append(side[0])
        write_u32_be(out, quantity)
        out.write(symbol)
        write_u64_be(out, price)
        out.write(self._at_37)
        write_u64_be(out, reference)
        out.write(self._at_47)
        out.write(cl_ord_id)
        out.write(self._at_65)
        to.finish()


class CanceledPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:4]
        self._at_21 = sample[21:]

    def send(
        self, to: SoupSession, timestamp: int, user_ref: int, quantity: int, reason: bytes
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        write_u32_be(out, user_ref)
        write_u32_be(out, quantity)
        out.append(reason[0])
        out.write(self._at_21)
        to.finish()


class ExecutedPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:4]
        self._at_37 = sample[37:]

    def send(
        self,
        to: SoupSession,
        timestamp: int,
        user_ref: int,
        quantity: int,
        price: int,
        liquidity: bytes,
        match: int,
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        write_u32_be(out, user_ref)
        write_u32_be(out, quantity)
        write_u64_be(out, price)
        out.append(liquidity[0])
        write_u64_be(out, match)
        out.write(self._at_37)
        to.finish()
