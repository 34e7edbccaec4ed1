from random import Random

from venuesim.protocols.exchange.records import Records, pack
from venuesim.protocols.exchange.stream import SEGMENT, StreamStore


def test_any_record_can_be_read_back_while_more_are_added():
    records, random = Records(StreamStore()), Random(1)
    for count in range(1, 3 * SEGMENT + 2):
        records.append(pack((count, b"x", (None, count << 40))))
        for number in (count, random.randint(1, count), count):
            assert records.at(number) == [number, b"x", [None, number << 40]]
