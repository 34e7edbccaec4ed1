"""What an `event` line may say. A mistyped word in `no event` would otherwise pass for ever."""

from __future__ import annotations

from venuesim.engine.units import format_price, format_time, parse_price, parse_time
from venuesim.protocols.lexicon import Fields, look_up
from venuesim.venue import Venue

_PRICES = ("price", "bid", "ask", "lower", "upper")

_ORDER = "firm port badge instrument order client_id side"
_QUOTE = "firm port badge instrument bid bid_size ask ask_size"
_CLASS = "firm badge underlying"
_BLOCK = "firm cause badges ports underlying since rule why lifted_by remedy"

# Every field that each type of event can have, besides its id, time and type.
EVENT_FIELDS = {
    kind: ["id", "time", "type", *names.split()]
    for kind, names in {
        "accepted": f"{_ORDER} price size",
        "replaced": f"{_ORDER} price size",
        "executed": f"{_ORDER} price size role match",
        "canceled": f"{_ORDER} size reason rule why",
        "repriced": f"{_ORDER} price rule why",
        "refreshed": f"{_ORDER} size",
        "elected": _ORDER,
        "quoted": _QUOTE,
        "rejected": f"{_ORDER} {_QUOTE} price size rule why",
        "quote_removed": "firm badge instrument rule why",
        "purged": f"{_CLASS} cause rule why",
        "reentered": f"{_CLASS} by",
        "limits_set": f"{_CLASS} window percentage volume delta vega contract_limit",
        "replenished": f"{_CLASS} counter",
        "killed": _BLOCK,
        "multi_trigger": _BLOCK,
        "disabled": _BLOCK,
        "block_lifted": "firm cause badges ports rule why",
        "clearing_notice": "clearing_firm firm rule why",
        "alert": "firm rule why",
        "connected": "firm port",
        "disconnected": "firm port reason",
        "day": "milestone",
        "halted": "symbol rule why",
        "paused": "symbol rule why",
        "resumed": "symbol",
        "crossed": "instrument cross price size",
        "bands": "instrument lower upper rule why",
        "away_quote": "instrument bid ask",
        "away_trade": "instrument price size",
        "strategy_defined": "instrument instrument_id",
    }.items()
}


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
    if field == "port":
        return look_up("port", value.upper(), venue.ports.gateways).port.name
    # A strategy may be one that was never defined.
    if field == "instrument" and value[:1] not in "+-":
        return engine.listings.book(value).instrument.symbol
    return value
