from random import Random

from venuesim.protocols.exchange.records import Records, record_of
from venuesim.protocols.exchange.stream import SEGMENT, StreamStore


def test_any_record_can_be_read_back_while_more_are_added():
    records, random = Records(StreamStore()), Random(1)
    for count in range(1, 3 * SEGMENT + 2):
        records.append(record_of([count, -count << 40], b"x" * count))
        for number in (count, random.randint(1, count), count):
            assert records.at(number) == ([number, -number << 40], b"x" * number)
