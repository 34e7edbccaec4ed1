import zlib

import msgspec
import pytest

from venuesim.protocols.exchange.records import Records
from venuesim.protocols.exchange.stream import SEGMENT, StreamStore


@pytest.mark.parametrize("count", [0, 15, 16, SEGMENT, SEGMENT + 1, 3 * SEGMENT + 16])
def test_the_checksum_is_of_each_record_packed_by_itself_wherever_it_is_kept(count):
    records, added = Records(StreamStore()), [(n, b"x", (None, n << 40)) for n in range(count)]
    for record in added:
        records.add(record)
    for first in {1, 2, count - 15, count - 14, SEGMENT, SEGMENT + 1, count, count + 1}:
        if 1 <= first <= count + 1:
            packed = b"".join(map(msgspec.msgpack.encode, added[first - 1 :]))
            assert records.checksum(first) == zlib.crc32(packed)
