"""Derived from the declarations by `make wire`. Do not edit it."""

from librt.strings import BytesWriter, read_i32_be, read_u32_be, write_u64_be


def read_quote_entry(message: bytes) -> tuple[int, int, int, int, int, bytes]:
    """instrument, bid, bid_size, ask, ask_size, reentry."""
    return (
        int(read_u32_be(message, 0)),
        int(read_i32_be(message, 4)),
        int(read_u32_be(message, 8)),
        int(read_i32_be(message, 12)),
        int(read_u32_be(message, 16)),
        message[20:21],
    )


def read_long_quote_entry(message: bytes) -> tuple[bytes, int, int, int, int, int, bytes]:
    """quote_id, instrument, bid, bid_size, ask, ask_size, reentry."""
    return (
        message[:8],
        int(read_u32_be(message, 8)),
        int(read_i32_be(message, 12)),
        int(read_u32_be(message, 16)),
        int(read_i32_be(message, 20)),
        int(read_u32_be(message, 24)),
        message[28:29],
    )


class QuoteStatusPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:1]

    def write(self, out: BytesWriter, sequence: int) -> None:
        out.write(self._at_0)
        write_u64_be(out, sequence)


class DetailedQuoteStatusPacker:
    def __init__(self, sample: bytes) -> None:
        self._at_0 = sample[:1]

    def write(self, out: BytesWriter, sequence: int, bid_sequence: int, ask_sequence: int) -> None:
        out.write(self._at_0)
        write_u64_be(out, sequence)
        write_u64_be(out, bid_sequence)
        write_u64_be(out, ask_sequence)
