"""Derived from the declarations by `make wire`. Do not edit it."""

from librt.strings import read_u32_be, write_u32_be, write_u64_be

from venuesim.engine.units import DAY
from venuesim.protocols.soup.session import SoupSession


def read_enter_order(message: bytes) -> tuple[bytes, bytes, int, bytes, int, bytes]:
    """token, side, quantity, symbol, price, and all the rest."""
    return (
        message[1:15],
        message[15:16],
        int(read_u32_be(message, 16)),
        message[20:28],
        int(read_u32_be(message, 28)),
        message[32:],
    )


def read_cancel_order(message: bytes) -> tuple[bytes, int]:
    """token, quantity."""
    return message[1:15], int(read_u32_be(message, 15))


class AcceptedPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:4]
        self._at_43 = sample[43:52]
        self._at_60 = sample[60:]

    def send(
        self,
        to: SoupSession,
        timestamp: int,
        token: bytes,
        side: bytes,
        quantity: int,
        symbol: bytes,
        price: int,
        reference: int,
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        out.write(token)
        out.append(side[0])
        write_u32_be(out, quantity)
        out.write(symbol)
        write_u32_be(out, price)
        out.write(self._at_43)
        write_u64_be(out, reference)
        out.write(self._at_60)
        to.finish()


class CanceledPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:4]

    def send(
        self, to: SoupSession, timestamp: int, token: bytes, quantity: int, reason: bytes
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        out.write(token)
        write_u32_be(out, quantity)
        out.append(reason[0])
        to.finish()


class ExecutedPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:4]

    def send(
        self,
        to: SoupSession,
        timestamp: int,
        token: bytes,
        quantity: int,
        price: int,
        liquidity: bytes,
        match: int,
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        out.write(token)
        write_u32_be(out, quantity)
        write_u32_be(out, price)
        out.append(liquidity[0])
        write_u64_be(out, match)
        to.finish()
