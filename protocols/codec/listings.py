"""Instruments as a client learns them from directory messages."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from venuesim.engine.instruments import ALL_PENNY, STANDARD_MULTIPLIER, Catalog, Instrument, Leg
from venuesim.protocols.codec.kinds import engine_price
from venuesim.protocols.codec.options_codes import SIDES


def listed_series(directory: Any, year: int, month: int, day: int) -> Instrument:
    """Every protocol's directory names its fields alike, but for the expiry."""
    return Instrument(
        directory.instrument,
        directory.root,
        ALL_PENNY,
        expiry=date(2000 + year, month, day),
        strike=engine_price(directory.strike) or 0,
        call=directory.option_type == "C",
        multiplier=getattr(directory, "contract_size", STANDARD_MULTIPLIER),
    )


def listed_strategy(id: int, entries: Sequence[Any], catalog: Catalog) -> Instrument | None:
    """None if the client has not been told of every leg."""
    if any(entry.leg_instrument not in catalog.options for entry in entries):
        return None
    legs = tuple(
        Leg(catalog.options[entry.leg_instrument], SIDES[entry.leg_side], entry.leg_ratio)
        for entry in entries
    )
    return Instrument(id, legs[0].instrument.root, ALL_PENNY, legs=legs)
