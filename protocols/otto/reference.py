"""OTTO's reference data: system events and directories, as bytes."""

from __future__ import annotations

from venuesim.engine.book import Book
from venuesim.engine.engine import Engine
from venuesim.protocols.codec.kinds import dollars
from venuesim.protocols.codec.layout import encode
from venuesim.protocols.codec.options_codes import MPV_CODES, SIDE_CODES, SystemEventCode
from venuesim.protocols.otto import messages as otto


def opening(engine: Engine) -> list[bytes]:
    """What every OTTO port's stream begins with."""
    first = system_event(engine.now, SystemEventCode.FIRST_MESSAGE)
    return [first, *(_directory(engine.now, book) for book in engine.listings.options.values())]


def system_event(time: int, code: SystemEventCode) -> bytes:
    return encode(otto.SystemEvent(timestamp=time, event=code, version=3, sub_version=0))


def _directory(time: int, book: Book) -> bytes:
    series = book.instrument
    expiry = series.expiration()
    directory = otto.Directory(
        timestamp=time,
        product_id=book.underlying.id,
        product_name=series.root,
        instrument=series.id,
        expir_year=expiry.year - 2000,
        expir_month=expiry.month,
        expir_day=expiry.day,
        strike=dollars(series.strike),
        option_type="C" if series.call else "P",
        closing_type="N",
        tradable="Y",
        closing_only="N",
        contract_size=series.multiplier,
        mpv=MPV_CODES[series.increments],
        root=series.root,
    )
    return encode(directory)


def strategy_directory(time: int, book: Book) -> bytes:
    legs = tuple(
        otto.DirectoryLeg(
            leg_type="O",
            leg_instrument=leg.instrument.id,
            leg_side=SIDE_CODES[leg.side],
            leg_ratio=leg.ratio,
            leg_id=index,
        )
        for index, leg in enumerate(book.instrument.legs)
    )
    directory = otto.StrategyDirectory(
        timestamp=time,
        product_id=book.underlying.id,
        product_name=book.underlying.symbol,
        instrument=book.instrument.id,
        legs=legs,
    )
    return encode(directory)
