"""Derived from the declarations by `make wire`. Do not edit it."""

from librt.strings import write_u16_be, write_u32_be, write_u64_be

from venuesim.engine.units import DAY
from venuesim.protocols.soup.feed import Feed


class BestBidAndAskPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:6]
        self._at_18 = sample[18:21]
        self._at_29 = sample[29:31]

    def send(
        self,
        to: Feed,
        timestamp: int,
        instrument: int,
        bid: int,
        bid_size: int,
        bid_cust_size: int,
        bid_procust_size: int,
        ask: int,
        ask_size: int,
        ask_cust_size: int,
        ask_procust_size: int,
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        write_u32_be(out, instrument)
        out.write(self._at_18)
        write_u16_be(out, bid)
        write_u16_be(out, bid_size)
        write_u16_be(out, bid_cust_size)
        write_u16_be(out, bid_procust_size)
        out.write(self._at_29)
        write_u16_be(out, ask)
        write_u16_be(out, ask_size)
        write_u16_be(out, ask_cust_size)
        write_u16_be(out, ask_procust_size)
        to.finish()


class BestBidPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:6]
        self._at_18 = sample[18:21]

    def send(
        self,
        to: Feed,
        timestamp: int,
        instrument: int,
        price: int,
        size: int,
        cust_size: int,
        procust_size: int,
    ) -> None:
        out = to.begin()
        out.write(self._at_0)
        write_u64_be(out, timestamp % DAY)
        write_u32_be(out, instrument)
        out.write(self._at_18)
        write_u16_be(out, price)
        write_u16_be(out, size)
        write_u16_be(out, cust_size)
        write_u16_be(out, procust_size)
        to.finish()
