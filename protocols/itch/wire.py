"""Derived from the declarations by `make wire`. Do not edit it."""

from librt.strings import write_u16_be, write_u32_be, write_u64_be

from venuesim.engine.units import DAY
from venuesim.protocols.soup.feed import Feed


class AddOrderPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:8]
        self._at_27 = sample[27:35]

    def send(
        self, to: Feed, timestamp: int, reference: int, side: bytes, shares: int, price: int
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        timestamp %= DAY
        write_u16_be(out, timestamp >> 32)
        write_u32_be(out, timestamp & 0xFFFF_FFFF)
        write_u64_be(out, reference)
        out.append(side[0])
        write_u32_be(out, shares)
        out.write(self._at_27)
        write_u32_be(out, price)
        to.finish()


class OrderDeletePacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:8]

    def send(self, to: Feed, timestamp: int, reference: int) -> None:
        out = to.begin()
        out.write(self._at_0)
        timestamp %= DAY
        write_u16_be(out, timestamp >> 32)
        write_u32_be(out, timestamp & 0xFFFF_FFFF)
        write_u64_be(out, reference)
        to.finish()


class OrderExecutedPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:8]

    def send(self, to: Feed, timestamp: int, reference: int, shares: int, match: int) -> None:
        out = to.begin()
        out.write(self._at_0)
        timestamp %= DAY
        write_u16_be(out, timestamp >> 32)
        write_u32_be(out, timestamp & 0xFFFF_FFFF)
        write_u64_be(out, reference)
        write_u32_be(out, shares)
        write_u64_be(out, match)
        to.finish()
