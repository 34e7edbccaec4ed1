"""Derived from the declarations by `make wire`. Do not edit it."""

from librt.strings import BytesWriter, write_u16_be, write_u32_be, write_u64_be

from venuesim.engine.units import DAY


class AddOrderPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:8]
        self._at_27 = sample[27:35]

    def pack(self, timestamp: int, reference: int, side: bytes, shares: int, price: int) -> bytes:
        out = BytesWriter()
        out.write(self._at_0)
        timestamp %= DAY
        write_u16_be(out, timestamp >> 32)
        write_u32_be(out, timestamp & 0xFFFF_FFFF)
        write_u64_be(out, reference)
        out.append(side[0])
        write_u32_be(out, shares)
        out.write(self._at_27)
        write_u32_be(out, price)
        return out.getvalue()


class OrderDeletePacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:8]

    def pack(self, timestamp: int, reference: int) -> bytes:
        out = BytesWriter()
        out.write(self._at_0)
        timestamp %= DAY
        write_u16_be(out, timestamp >> 32)
        write_u32_be(out, timestamp & 0xFFFF_FFFF)
        write_u64_be(out, reference)
        return out.getvalue()


class OrderExecutedPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:8]

    def pack(self, timestamp: int, reference: int, shares: int, match: int) -> bytes:
        out = BytesWriter()
        out.write(self._at_0)
        timestamp %= DAY
        write_u16_be(out, timestamp >> 32)
        write_u32_be(out, timestamp & 0xFFFF_FFFF)
        write_u64_be(out, reference)
        write_u32_be(out, shares)
        write_u64_be(out, match)
        return out.getvalue()
