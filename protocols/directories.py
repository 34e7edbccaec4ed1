"""Instruments as a client learns them, from the directory messages of SQF, OTTO and the feed."""

from datetime import date

from venuesim.engine.instruments import ALL_PENNY, Catalog, Instrument, Leg
from venuesim.protocols.kinds import engine_price
from venuesim.protocols.options_codes import SIDES
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.sqf import messages as sqf
from venuesim.protocols.top import messages as top


def learn_instrument(message: object, catalog: Catalog) -> bool:
    """Add the instrument that a message lists. False if it lists none."""
    instrument = _series(message) or _strategy(message, catalog)
    if instrument is not None and instrument.id not in catalog.options:
        catalog.add(instrument)
    return instrument is not None


def _series(message: object) -> Instrument | None:
    if isinstance(message, sqf.Directory):
        # Seven bits of year, four of month and five of day.
        packed = message.expiration
        year, month, day = packed >> 9, packed >> 5 & 15, packed & 31
    elif isinstance(message, otto.Directory):
        year, month, day = message.expir_year, message.expir_month, message.expir_day
    elif isinstance(message, top.Directory):
        year, month, day = message.expiration_year, message.expiration_month, message.expiration_day
    else:
        return None
    expiry, strike = date(2000 + year, month, day), engine_price(message.strike) or 0
    call = message.option_type == "C"
    return Instrument(
        message.instrument, message.root, ALL_PENNY, expiry=expiry, strike=strike, call=call
    )


def _strategy(message: object, catalog: Catalog) -> Instrument | None:
    if not isinstance(message, sqf.StrategyDirectory | otto.StrategyDirectory):
        return None
    if any(leg.leg_instrument not in catalog.options for leg in message.legs):
        return None
    legs = tuple(
        Leg(catalog.options[leg.leg_instrument], SIDES[leg.leg_side], leg.leg_ratio)
        for leg in message.legs
    )
    return Instrument(message.instrument, legs[0].instrument.root, ALL_PENNY, legs=legs)
