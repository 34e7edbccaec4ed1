import zlib
from random import Random

import msgspec

from venuesim.protocols.exchange.records import Records, record_of
from venuesim.protocols.exchange.stream import SEGMENT, Stream, StreamStore


def test_any_record_can_be_read_back_while_more_are_added():
    records, random = Records(StreamStore()), Random(1)
    for count in range(1, 3 * SEGMENT + 2):
        records.append(record_of([count, -count << 40], b"x" * count))
        for number in (count, random.randint(1, count), count):
            assert records.at(number) == ([number, -number << 40], b"x" * number)


def test_a_message_that_was_begun_and_not_finished_leaves_no_trace():
    stream, messages = Stream(StreamStore()), [b"%d" % n * (n % 3) for n in range(2 * SEGMENT + 5)]
    for message in messages:
        stream.begin().write(b"broken off")
        stream.append(message)
        stream.begin().write(b"and again")
    assert [each for batch in stream.read(1, 10**6) for each in batch] == messages
    assert b"".join(stream.read_joined(7, SEGMENT + 9)) == b"".join(messages[6 : SEGMENT + 8])
    assert stream.checksum() == zlib.crc32(b"".join(messages))


def test_a_fork_goes_its_own_way_with_the_digest_that_format_1_gave_it():
    opening, messages = Stream(StreamStore()), [b"%d" % n for n in range(3 * SEGMENT)]
    fork_at = SEGMENT + 3
    for message in messages[:fork_at]:
        opening.append(message)
    fork, other = opening.fork(), opening.fork()
    for message in messages[fork_at:]:
        fork.append(message)
    digest = fork.digest()
    fork.append(b"too late")
    stored = [messages[:SEGMENT], messages[SEGMENT:fork_at], messages[fork_at : fork_at + SEGMENT]]
    parts = [*map(msgspec.msgpack.encode, stored), *messages[fork_at + SEGMENT :]]
    assert digest() == zlib.crc32(b"".join(parts))
    assert other.checksum() == zlib.crc32(b"".join(messages[:fork_at]))
