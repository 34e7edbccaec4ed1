"""Derived from the declarations by `make wire`. Do not edit it."""

from librt.strings import (
    read_i64_be,
    read_u16_be,
    read_u32_be,
    write_i64_be,
    write_u16_be,
    write_u32_be,
    write_u64_be,
)

from venuesim.engine.units import DAY
from venuesim.protocols.soup.session import SoupSession


def read_new_order(message: bytes) -> tuple[int, bytes, int, int, bytes]:
    """instrument, cl_ord_id, price, quantity, and all the rest."""
    return (
        int(read_u32_be(message, 5)),
        message[9:25],
        int(read_i64_be(message, 29)),
        int(read_u16_be(message, 37)),
        message[:5] + message[25:29] + message[39:],
    )


def read_long_order(message: bytes) -> tuple[int, bytes, int, int, bytes]:
    """instrument, cl_ord_id, price, quantity, and all the rest."""
    return (
        int(read_u32_be(message, 5)),
        message[9:25],
        int(read_i64_be(message, 54)),
        int(read_u32_be(message, 62)),
        message[:5] + message[25:54] + message[66:],
    )


def read_cancel_order(message: bytes) -> tuple[bytes, bytes]:
    """firm, cl_ord_id."""
    return message[1:5], message[5:21]


class AcceptedPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:4]
        self._at_12 = sample[12:16]
        self._at_44 = sample[44:48]
        self._at_58 = sample[58:]

    def send(
        self,
        to: SoupSession,
        timestamp: int,
        instrument: int,
        order_id: int,
        cl_ord_id: bytes,
        price: int,
        quantity: int,
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        out.write(self._at_12)
        write_u32_be(out, instrument)
        write_u64_be(out, order_id)
        out.write(cl_ord_id)
        out.write(self._at_44)
        write_i64_be(out, price)
        write_u16_be(out, quantity)
        out.write(self._at_58)
        to.finish()


class LongAcceptedPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:4]
        self._at_12 = sample[12:16]
        self._at_44 = sample[44:73]
        self._at_85 = sample[85:]

    def send(
        self,
        to: SoupSession,
        timestamp: int,
        instrument: int,
        order_id: int,
        cl_ord_id: bytes,
        price: int,
        quantity: int,
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        out.write(self._at_12)
        write_u32_be(out, instrument)
        write_u64_be(out, order_id)
        out.write(cl_ord_id)
        out.write(self._at_44)
        write_i64_be(out, price)
        write_u32_be(out, quantity)
        out.write(self._at_85)
        to.finish()


class CanceledPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:4]
        self._at_12 = sample[12:16]

    def send(
        self,
        to: SoupSession,
        timestamp: int,
        instrument: int,
        order_id: int,
        cl_ord_id: bytes,
        reason: bytes,
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        out.write(self._at_12)
        write_u32_be(out, instrument)
        write_u64_be(out, order_id)
        out.write(cl_ord_id)
        out.append(reason[0])
        to.finish()


class ExecutedPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:4]
        self._at_12 = sample[12:16]
        self._at_28 = sample[28:29]
        self._at_62 = sample[62:63]

    def send(
        self,
        to: SoupSession,
        timestamp: int,
        product_id: int,
        exec_type: bytes,
        instrument: int,
        leg_instrument: int,
        leg_id: int,
        order_id: int,
        cl_ord_id: bytes,
        cross_id: int,
        match_id: int,
        side: bytes,
        price: int,
        quantity: int,
        liquidity: int,
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        out.write(self._at_12)
        write_u16_be(out, product_id)
        out.append(exec_type[0])
        write_u32_be(out, instrument)
        write_u32_be(out, leg_instrument)
        out.append(leg_id)
        out.write(self._at_28)
        write_u64_be(out, order_id)
        out.write(cl_ord_id)
        write_u32_be(out, cross_id)
        write_u32_be(out, match_id)
        out.append(side[0])
        out.write(self._at_62)
        write_i64_be(out, price)
        write_u32_be(out, quantity)
        out.append(liquidity)
        to.finish()


class TradeDetailsPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:4]
        self._at_12 = sample[12:16]
        self._at_28 = sample[28:31]
        self._at_63 = sample[63:67]
        self._at_68 = sample[68:69]
        self._at_82 = sample[82:110]

    def send(
        self,
        to: SoupSession,
        timestamp: int,
        product_id: int,
        exec_type: bytes,
        instrument: int,
        leg_instrument: int,
        leg_id: int,
        order_id: int,
        cl_ord_id: bytes,
        cross_id: int,
        match_id: int,
        side: bytes,
        price: int,
        quantity: int,
        liquidity: int,
        open_close: bytes,
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        out.write(self._at_12)
        write_u16_be(out, product_id)
        out.append(exec_type[0])
        write_u32_be(out, instrument)
        write_u32_be(out, leg_instrument)
        out.append(leg_id)
        out.write(self._at_28)
        write_u64_be(out, order_id)
        out.write(cl_ord_id)
        write_u32_be(out, cross_id)
        write_u32_be(out, match_id)
        out.write(self._at_63)
        out.append(side[0])
        out.write(self._at_68)
        write_i64_be(out, price)
        write_u32_be(out, quantity)
        out.append(liquidity)
        out.write(self._at_82)
        out.append(open_close[0])
        to.finish()
