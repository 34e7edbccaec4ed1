"""CTI's reference data, and the fields that name a time or a series in every message."""

from __future__ import annotations

from typing import Any

from venuesim.engine.instruments import Instrument
from venuesim.engine.units import DAY, SECOND
from venuesim.protocols.codec.kinds import dollars
from venuesim.protocols.codec.layout import Message
from venuesim.protocols.codec.options_codes import MPV_CODES, SIDE_CODES
from venuesim.protocols.cti import messages as cti


def stamp(time: int) -> dict[str, Any]:
    return {"seconds": time % DAY // SECOND, "nanoseconds": time % SECOND}


def series_fields(series: Instrument, prefix: str = "") -> dict[str, Any]:
    expiry = series.expiration()
    fields = {
        "instrument": series.id,
        "root": series.root,
        "expiration": expiry.year % 100 << 9 | expiry.month << 5 | expiry.day,
        "strike": dollars(series.strike),
        "option_type": "C" if series.call else "P",
    }
    return {prefix + name: value for name, value in fields.items()}


def directory(time: int, listed: Instrument) -> Message:
    if listed.legs:
        legs = tuple(
            cti.Leg(
                **series_fields(leg.instrument, "leg_"),
                leg_side=SIDE_CODES[leg.side],
                leg_ratio=leg.ratio,
            )
            for leg in listed.legs
        )
        return cti.StrategyDirectory(
            **stamp(time), instrument=listed.id, underlying=listed.root, action="A", legs=legs
        )
    return cti.Directory(
        **stamp(time),
        **series_fields(listed),
        underlying=listed.root,
        closing_type="N",
        tradable="Y",
        mpv=MPV_CODES[listed.increments],
        closing_only="N",
        contract_size=listed.multiplier,
    )


def trading_action(time: int, listed: Instrument, state: str) -> Message:
    if listed.legs:
        return cti.StrategyTradingAction(**stamp(time), instrument=listed.id, state=state)
    return cti.TradingAction(**stamp(time), **series_fields(listed), state=state)
