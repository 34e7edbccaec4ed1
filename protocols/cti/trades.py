"""A recorded fill as CTI's Trade, and its bust as Cancel Trade."""

from __future__ import annotations

from typing import Any, Final

from venuesim.engine.instruments import STANDARD, Instrument
from venuesim.engine.orders import UNLIMITED
from venuesim.protocols.codec.kinds import dollars
from venuesim.protocols.codec.layout import fill
from venuesim.protocols.codec.liquidity import Liquidity, side_match_id
from venuesim.protocols.codec.options_codes import SIDE_CODES
from venuesim.protocols.cti import messages as cti
from venuesim.protocols.cti.reference import series_fields, stamp
from venuesim.protocols.exchange.activity import Source
from venuesim.protocols.exchange.post_trade import Activity, Details, details_of

_PENNY_PROGRAMME: Final = 0x8000
_POST_ONLY: Final = 0x2000
_MARKET_ORDER: Final = 0x1000
_LIVES: Final = {"IOC": "I", "FOK": "I", "GTC": "G", "GTD": "T"}
_ID_FIELDS: Final = {"Q": "quote_id", "W": "sweep_id"}


def trade(side: Activity, contra: Activity | None, source: Source, series: Instrument) -> cti.Trade:
    details, names = details_of(side.particulars), source.post_trade.names(side.particulars)
    badge, market = source.trader.badge, abs(side.limit) == UNLIMITED
    on_a_leg = contra if contra is not None and not side.strategy else side
    fields = _common(side, series) | _clearing(details, "")
    fields |= {
        # Only the contra side has a code for a retail customer.
        "capacity": "C" if details.capacity == "R" else details.capacity,
        "trade_flags": 0 if series.increments == STANDARD else _PENNY_PROGRAMME,
        "transaction_type": "X",
        "liquidity": side.liquidity,
        "auction_type": "O" if side.liquidity == Liquidity.OPENING_ROTATION else "",
        "execution_type": "A",
        "price": dollars(side.price),
        "contracts": side.quantity,
        "side_changed": "Y",
        "strategy_id": on_a_leg.strategy,
        "strategy_leg": max(on_a_leg.leg, 0),
        "multi_account": details.clearing_account[:5] or (badge.id if badge else ""),
        "account": details.account[:32],
        "firm": source.trader.firm.id,
        "cl_ord_id": names.client_id,
        "customer_strategy_leg": details.leg_name,
        "supplementary_id": names.text[:15],
        "order_indicators": _POST_ONLY * details.post_only | _MARKET_ORDER * market,
        "origin_type": details.origin,
        "order_size": side.total,
        # A strategy's net price may be below zero, which this field cannot hold.
        "order_price": dollars(0 if market or side.strategy else side.limit),
        "tif": _life(details),
    }
    if details.opens is not None:
        fields["open_close"] = "O" if details.opens >> max(side.leg, 0) & 1 else "C"
    if details.origin in _ID_FIELDS:
        given = names.message_id
        fields[_ID_FIELDS[details.origin]] = given if given.strip(b" ") else b"1"
    if contra is not None:
        fields |= _clearing(details_of(contra.particulars), "contra_")
    return fill(cti.Trade, fields)


def cancel_trade(side: Activity, series: Instrument) -> cti.CancelTrade:
    return fill(cti.CancelTrade, _common(side, series))


def _common(side: Activity, series: Instrument) -> dict[str, Any]:
    return {
        **stamp(side.time),
        **series_fields(series),
        "send_type": "S",
        "underlying": series.root,
        "trade_id": side.match,
        "cross_id": side.cross_id,
        "match_id": side_match_id(side.match, side.side),
        "side": SIDE_CODES[side.side],
    }


def _clearing(details: Details, prefix: str) -> dict[str, Any]:
    return {
        f"{prefix}occ_clearing_number": details.cmta or details.give_up,
        f"{prefix}give_up_occ_clearing_number": details.give_up if details.cmta else 0,
        f"{prefix}capacity": details.capacity,
    }


def _life(details: Details) -> str:
    if details.origin == "Q":
        return ""
    return "O" if details.cross else _LIVES.get(details.life, "D")
