"""Quote blocks, sweeps and their executions, byte for byte."""

import pytest

from tests.protocols.packing import pack, patch, signed, uint
from tests.protocols.sqf.packed import (
    BADGE,
    ID,
    NO_ID,
    SENT,
    STAMP,
    ask,
    block,
    block_reply,
    entry,
    execution,
    plain_reply,
    purged,
    quote,
    reentered,
    sweep,
)
from venuesim.engine.hooks import Hook
from venuesim.engine.reasons import Category, Rejection, Why

QUOTE_ID = b"quote\x00\x80\xff"


@pytest.fixture
def rival(harness):
    return harness.login("MM3Q")


def sweep_result(result, price, side, contracts, liquidity, cross, match):
    fields = {
        0: b"NS",
        2: STAMP,
        10: b"MM3 ",
        14: uint(3, 4),
        18: result,
        19: ID,
        27: uint(0, 4),
        31: signed(price, 4),
        35: side,
        36: uint(contracts, 4),
        40: uint(liquidity, 1),
        41: uint(cross, 4),
        45: uint(match, 4),
    }
    return b"S" + pack(49, fields)


def quote_removed(reason, sequence):
    fields = {
        0: b"ND",
        2: STAMP,
        10: BADGE,
        14: NO_ID,
        22: uint(3, 4),
        26: reason,
        27: uint(sequence, 8),
        35: b" " * 16,
    }
    return b"U" + pack(51, fields)


@pytest.mark.parametrize(
    ("code", "prefix", "reply", "entries", "id_on_executions"),
    [
        (b"QA", b"", b"QS", [(b" ", 1), (b"B", 0), (b" ", 2)], ID),
        (b"Qa", b"", b"Qs", [(b" ", 1, 1, 2), (b"B", 0, 0, 0), (b" ", 2, 3, 0)], ID),
        (b"QM", QUOTE_ID, b"QS", [(b" ", 1), (b"B", 0), (b" ", 2)], QUOTE_ID),
        (b"Qm", QUOTE_ID, b"Qs", [(b" ", 1, 1, 2), (b"B", 0, 0, 0), (b" ", 2, 3, 0)], QUOTE_ID),
    ],
)
def test_each_form_of_block(maker, rival, code, prefix, reply, entries, id_on_executions):
    quotes = [prefix + each for each in (quote(), quote(999), quote(4, offer_size=0))]
    expected = block_reply(2, *(entry(*each) for each in entries), code=reply)
    assert ask(maker, block(*quotes, code=code)) == [expected]
    ask(rival, sweep())
    assert maker.frames() == [execution(id_on_executions, b"S", 5, 11000, liquidity=1, match=2)]


def test_sequences_count_per_underlying_across_ports(maker, rival):
    ask(rival, block(quote(), badge=b"MM3 "))
    assert ask(maker, block(quote(101), quote())) == [
        block_reply(2, entry(b" ", 1), entry(b" ", 2))
    ]


def test_a_side_that_keeps_its_place_keeps_its_reference_and_takes_the_new_id(maker, rival):
    ask(maker, block(quote()))
    update = block(QUOTE_ID + quote(offer=12000), code=b"Qm")
    assert ask(maker, update) == [block_reply(1, entry(b" ", 2, 1, 3), code=b"Qs")]
    ask(rival, sweep(b"B", price=10000))
    assert maker.frames() == [execution(QUOTE_ID, b"B", 5, 10000, liquidity=1, match=1)]


@pytest.mark.parametrize(
    ("given", "status"),
    [
        (quote(0), b"B"),
        (quote(bid_size=999_999), b" "),
        (quote(bid_size=1_000_000), b"E"),
        (quote(offer_size=0xFFFF_FFFF), b"E"),
        (quote(bid=500), b" "),
        (quote(bid=0), b"F"),
        (quote(bid=-500), b"F"),
        (quote(bid=10100), b"F"),
        (quote(offer=29500), b" "),
        (quote(offer=30500), b"F"),
        (quote(offer=0x7FFF_FFFF), b"F"),
        (quote(bid=10500), b" "),
        (quote(bid=11000), b"G"),
        (quote(bid=11500), b"G"),
        (quote(bid=-1, bid_size=0), b" "),
        (quote(bid_size=0, offer_size=0), b" "),
        (quote(reentry=b"R"), b" "),
        (quote(reentry=b" "), b"H"),
    ],
)
def test_quote_statuses(maker, given, status):
    valid = int(status == b" ")
    assert ask(maker, block(given)) == [block_reply(valid, entry(status, valid))]


def test_a_hooks_price_protection_also_removes_the_old_quote(harness, maker, rival):
    class Collar(Hook):
        def before_quote(self, quote):
            return Rejection(Category.PRICE_PROTECTION, Why("collar", "too far"))

    ask(maker, block(quote()))
    harness.venue.engine.pipeline.install(Collar())
    assert ask(maker, block(quote())) == [block_reply(0, entry(b"F", 0))]
    assert ask(rival, sweep())[1:] == [sweep_result(b"C", 0, b"S", 5, 0, cross=0, match=0)]


def test_a_block_holds_200_quotes(maker):
    entries = [entry(b" ", sequence) for sequence in range(1, 201)]
    assert ask(maker, block(*[quote()] * 200)) == [block_reply(200, *entries)]


@pytest.mark.parametrize(
    "bad",
    [
        block(),
        block(*[quote()] * 201),
        block(quote())[:-1],
        block(quote()) + b"N",
        block(quote(), code=b"QM"),
    ],
    ids=["empty", "201 quotes", "a byte short", "a byte long", "short entries in the long form"],
)
def test_a_malformed_block_is_refused_whole(maker, bad):
    assert ask(maker, bad) == [block_reply(0, status=b"Y")]
    assert ask(maker, block(quote())) == [block_reply(1, entry(b" ", 1))]


def test_a_block_cut_off_in_its_header_is_still_named(maker):
    assert ask(maker, block(quote())[:23]) == [block_reply(0, status=b"Y").replace(SENT, bytes(8))]


def test_a_block_under_another_ports_badge(maker):
    expected = block_reply(0, entry(b"A", 0), entry(b"A", 0), status=b"A", badge=b"MM2 ")
    assert ask(maker, block(quote(), quote(4), badge=b"MM2 ")) == [expected]


@pytest.mark.parametrize(("code", "reply", "zeros"), [(b"QD", b"QS", 1), (b"Qd", b"Qs", 3)])
def test_complex_quotes_are_not_permitted(maker, code, reply, zeros):
    given = pack(34, {0: QUOTE_ID, 8: quote(), 29: b"N", 30: b"    "})
    expected = block_reply(0, entry(b"C", *[0] * zeros), code=reply, status=b"C")
    assert ask(maker, block(given, code=code)) == [expected]


def test_a_marketable_quote_is_answered_before_its_execution(maker, rival):
    ask(rival, block(quote(), badge=b"MM3 "))
    assert ask(maker, block(quote(bid=11500, offer=12000))) == [
        block_reply(1, entry(b" ", 2)),
        execution(ID, b"B", 10, 11000, liquidity=2, match=1),
    ]


def test_a_quote_that_locks_the_away_market_is_removed(harness, maker):
    harness.control("away_quote", instrument="XYZ-110C", ask="1.00")
    assert ask(maker, block(quote())) == [block_reply(1, entry(b" ", 1)), quote_removed(b"S", 2)]


def test_a_quote_reached_by_its_own_firm_is_removed(harness, maker):
    ask(maker, block(quote()))
    ask(harness.login("MM2Q"), block(quote(bid=11000, offer=12000), badge=b"MM2 "))
    assert maker.frames() == [quote_removed(b"Q", 3)]


def test_a_threshold_purge_follows_the_execution_and_a_quote_marked_r_reenters(maker, rival):
    ask(maker, block(quote(offer_size=300)))
    ask(rival, sweep(contracts=250))
    assert maker.frames() == [execution(ID, b"S", 250, 11000, 1, match=2), purged(b"S", 2)]
    assert ask(maker, block(quote(), quote(reentry=b"R"), quote(4))) == [
        block_reply(2, entry(b"I", 0), entry(b" ", 3), entry(b" ", 4)),
        reentered(),
    ]


@pytest.mark.parametrize(
    ("side", "price", "size", "match"), [(b"S", 11000, 20, 1), (b"B", 10000, 10, 2)]
)
def test_a_sweep_names_the_side_of_the_book_that_it_hits(maker, rival, side, price, size, match):
    ask(maker, block(quote()))
    assert ask(rival, sweep(side, 25, price)) == [
        b"S" + sweep(side, 25, price, code=b"SA"),
        sweep_result(b"E", price, side, size, liquidity=2, cross=1, match=match),
        sweep_result(b"C", 0, side, 25 - size, liquidity=0, cross=0, match=0),
    ]


@pytest.mark.parametrize(
    ("bad", "status"),
    [
        (sweep(instrument=999), b"B"),
        (sweep(side=b"T"), b"D"),
        (sweep(contracts=0), b"E"),
        (sweep(price=0), b"F"),
        (sweep(price=11001), b"F"),
        (patch(sweep(), 18, b"X"), b"H"),
        (patch(sweep(), 18, b"A"), b"Q"),
        (patch(sweep(), 19, uint(7, 4)), b"Q"),
        (sweep()[:-1], b"Y"),
        (sweep() + b" ", b"Y"),
    ],
)
def test_sweep_rejections_are_sequenced(rival, bad, status):
    assert ask(rival, bad) == [b"S" + plain_reply(b"SR", status, b"MM3 ")]


def test_a_sweep_in_a_halt(harness, rival):
    harness.control("halt", symbol="XYZ")
    rival.frames()
    assert ask(rival, sweep()) == [b"S" + plain_reply(b"SR", b"P", b"MM3 ")]


def test_complex_sweeps_are_not_permitted(maker):
    fields = {
        0: b"SX",
        2: BADGE,
        6: ID,
        14: uint(105, 4),
        18: b"M",
        19: uint(0, 4),
        23: signed(500, 4),
        27: b"B",
        28: b"D",
        29: uint(1, 4),
        33: b"L",
        34: b"    ",
    }
    assert ask(maker, pack(38, fields)) == [b"S" + plain_reply(b"SN", b"C")]


@pytest.mark.parametrize("message", [b"", b"Q", b"qa", b"ZZ" + bytes(30), b"QS" + bytes(25)])
def test_an_unknown_type_has_no_reply_and_ends_only_that_connection(maker, rival, message):
    assert ask(maker, message) == []
    assert maker.closed
    assert ask(rival, sweep())[0] == b"S" + sweep(code=b"SA")
