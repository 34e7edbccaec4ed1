"""What an `event` line may say. A mistyped word in `no event` would otherwise pass for ever."""

from __future__ import annotations

from venuesim.conduct.monitor import FINDINGS
from venuesim.core.venue import Venue
from venuesim.engine.units import format_price, format_time, parse_price, parse_time
from venuesim.protocols.codec.text import Fields, look_up
from venuesim.views.events import EVENT_FIELDS

_PRICES = ("price", "bid", "ask", "lower", "upper")


def standardize(kind: str, fields: Fields, venue: Venue) -> Fields:
    """The fields as that event would spell them. Raises InputError for any it could not have."""
    known = dict.fromkeys(EVENT_FIELDS[kind])
    for field in fields:
        look_up(f"{kind} field", field, known)
    return {
        field: value if value.lower() == "none" else _value(field, value, venue)
        for field, value in fields.items()
    }


def _value(field: str, value: str, venue: Venue) -> str:
    engine = venue.engine
    if field in _PRICES:
        return format_price(parse_price(value))
    if field in ("time", "since"):
        return format_time(parse_time(value))
    if field in ("firm", "clearing_firm"):
        return engine.firm(value).id
    if field == "badge":
        return engine.badge(value).id
    if field in ("underlying", "symbol"):
        return engine.listings.named(value)[0].symbol
    if field == "name":
        return look_up("finding", value.lower(), FINDINGS).name
    if field == "port":
        return look_up("port", value.upper(), venue.ports.gateways).port.name
    # A strategy may be one that was never defined.
    if field == "instrument" and value[:1] not in "+-":
        return engine.listings.book(value).instrument.symbol
    return value
