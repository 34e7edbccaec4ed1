"""Derived from the declarations by `make wire`. Do not edit it."""

from venuesim.engine.units import DAY, MILLISECOND
from venuesim.protocols.codec.digits import DIGITS_1, DIGITS_2, DIGITS_3
from venuesim.protocols.soup.session import SoupSession


def read_enter_order(message: bytes) -> tuple[bytes, bytes, bytes, bytes, bytes, bytes, bytes]:
    """token, side, quantity, symbol, price, sender_sub_id, and all the rest."""
    return (
        message[1:15],
        message[15:16],
        message[16:22],
        message[22:30],
        message[30:40],
        message[107:139],
        message[40:107] + message[139:],
    )


def read_cancel_order(message: bytes) -> tuple[bytes, bytes]:
    """token, quantity."""
    return message[1:15], message[15:21]


class AcceptedWithCrossPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:3]
        self._at_11 = sample[11:12]
        self._at_51 = sample[51:61]
        self._at_70 = sample[70:127]
        self._at_159 = sample[159:]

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
        sender_sub_id: bytes,
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        timestamp = timestamp % DAY // MILLISECOND
        out.write(DIGITS_2[timestamp // 1_000_000])
        out.write(DIGITS_3[timestamp // 1_000 % 1_000])
        out.write(DIGITS_3[timestamp % 1_000])
        out.write(self._at_11)
        out.write(token)
        out.append(side[0])
        out.write(DIGITS_3[quantity // 1_000])
        out.write(DIGITS_3[quantity % 1_000])
        out.write(symbol)
        out.write(DIGITS_1[price // 1_000_000_000])
        out.write(DIGITS_3[price // 1_000_000 % 1_000])
        out.write(DIGITS_3[price // 1_000 % 1_000])
        out.write(DIGITS_3[price % 1_000])
        out.write(self._at_51)
        out.write(DIGITS_3[reference // 1_000_000])
        out.write(DIGITS_3[reference // 1_000 % 1_000])
        out.write(DIGITS_3[reference % 1_000])
        out.write(self._at_70)
        out.write(sender_sub_id)
        out.write(self._at_159)
        to.finish()


class CanceledPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:3]
        self._at_11 = sample[11:12]

    def send(
        self, to: SoupSession, timestamp: int, token: bytes, quantity: int, reason: bytes
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        timestamp = timestamp % DAY // MILLISECOND
        out.write(DIGITS_2[timestamp // 1_000_000])
        out.write(DIGITS_3[timestamp // 1_000 % 1_000])
        out.write(DIGITS_3[timestamp % 1_000])
        out.write(self._at_11)
        out.write(token)
        out.write(DIGITS_3[quantity // 1_000])
        out.write(DIGITS_3[quantity % 1_000])
        out.append(reason[0])
        to.finish()


class ExecutedPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:3]
        self._at_11 = sample[11:12]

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
        timestamp = timestamp % DAY // MILLISECOND
        out.write(DIGITS_2[timestamp // 1_000_000])
        out.write(DIGITS_3[timestamp // 1_000 % 1_000])
        out.write(DIGITS_3[timestamp % 1_000])
        out.write(self._at_11)
        out.write(token)
        out.write(DIGITS_3[quantity // 1_000])
        out.write(DIGITS_3[quantity % 1_000])
        out.write(DIGITS_1[price // 1_000_000_000])
        out.write(DIGITS_3[price // 1_000_000 % 1_000])
        out.write(DIGITS_3[price // 1_000 % 1_000])
        out.write(DIGITS_3[price % 1_000])
        out.append(liquidity[0])
        out.write(DIGITS_3[match // 1_000_000])
        out.write(DIGITS_3[match // 1_000 % 1_000])
        out.write(DIGITS_3[match % 1_000])
        to.finish()
