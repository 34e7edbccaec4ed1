"""SQF's reference data: system events, directories and risk settings, as bytes."""

from __future__ import annotations

from venuesim.engine.book import Underlying
from venuesim.engine.engine import Engine
from venuesim.engine.instruments import Instrument
from venuesim.engine.members import Badge, Limits
from venuesim.engine.units import MILLISECOND, SECOND
from venuesim.protocols.codec.kinds import dollars
from venuesim.protocols.codec.layout import encode
from venuesim.protocols.codec.options_codes import MPV_CODES, SIDE_CODES, SystemEventCode
from venuesim.protocols.sqf import messages as sqf
from venuesim.protocols.sqf.codes import OFF


def stamp(time: int) -> sqf.Stamp:
    return {"seconds": time // SECOND, "nanoseconds": time % SECOND}


def opening(engine: Engine) -> list[bytes]:
    """What every SQF port's stream begins with."""
    series = [book.instrument for book in engine.listings.options.values()]
    first = system_event(engine.now, SystemEventCode.FIRST_MESSAGE)
    return [first, *(_directory(engine.now, each) for each in series)]


def system_event(time: int, code: SystemEventCode) -> bytes:
    return encode(sqf.SystemEvent(**stamp(time), event=code, version=9, sub_version=0))


def _directory(time: int, series: Instrument) -> bytes:
    expiry = series.expiration()
    directory = sqf.Directory(
        **stamp(time),
        instrument=series.id,
        root=series.root,
        expiration=expiry.year % 100 << 9 | expiry.month << 5 | expiry.day,
        strike=dollars(series.strike),
        option_type="C" if series.call else "P",
        underlying=series.root,
        closing_type="N",
        tradable="Y",
        mpv=MPV_CODES[series.increments],
    )
    return encode(directory)


def strategy_directory(time: int, strategy: Instrument) -> bytes:
    legs = tuple(
        sqf.Leg(
            leg_instrument=leg.instrument.id, leg_side=SIDE_CODES[leg.side], leg_ratio=leg.ratio
        )
        for leg in strategy.legs
    )
    directory = sqf.StrategyDirectory(
        **stamp(time), instrument=strategy.id, underlying=strategy.root, legs=legs
    )
    return encode(directory)


def permission(time: int, badge: Badge, underlying: Underlying) -> bytes:
    return encode(
        sqf.Permission(**stamp(time), badge=badge.id, underlying=underlying.symbol, permitted="Y")
    )


def spread_multiplier(time: int, underlying: Underlying) -> bytes:
    """The opening has no width rule to relax, so it is always 1."""
    return encode(sqf.SpreadMultiplier(**stamp(time), underlying=underlying.symbol, multiplier=1))


def risk_settings(
    time: int, badge: Badge, underlying: Underlying, limits: Limits
) -> dict[str, bytes]:
    """The notifications of these limits, by subscription letter."""
    id, symbol = badge.id, underlying.symbol
    if limits.contract_limit is not None:
        limit = sqf.ContractLimit(
            **stamp(time), badge=id, underlying=symbol, limit=limits.contract_limit
        )
        return {"f": encode(limit)}
    parameters = sqf.Parameters(
        **stamp(time),
        badge=id,
        instrument_type="S",
        underlying=symbol,
        interval=limits.window // MILLISECOND,
        percentage=limits.percentage,
        volume=limits.volume or OFF,
        delta=limits.delta or OFF,
        vega=limits.vega or OFF,
    )
    rapid_fire = sqf.RapidFire(
        **stamp(time),
        badge=id,
        underlying=symbol,
        percentage=parameters.percentage,
        interval=parameters.interval,
        volume=parameters.volume,
    )
    return {"F": encode(parameters), "R": encode(rapid_fire)}
