"""The venue's state as JSON: books, risk and ports, each as far as the caller may see."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from venuesim.control import Caller
from venuesim.engine.blocks import who_lifts
from venuesim.engine.book import Book
from venuesim.engine.hooks import Counter
from venuesim.engine.instruments import BUY, SELL, Market
from venuesim.engine.members import Badge, Block, Firm, Limits
from venuesim.engine.orders import UNLIMITED
from venuesim.engine.reasons import STAFF_ONLY
from venuesim.engine.units import format_duration, format_price, format_time
from venuesim.risk.market_order import straddles
from venuesim.venue import Venue

Json = dict[str, Any]


def price_or_none(price: int) -> str | None:
    return format_price(price) if price and abs(price) != UNLIMITED else None


def displayed_levels(book: Book, side: int) -> list[tuple[int, int]]:
    """Prices and sizes as the market sees them, best first."""
    sizes: dict[int, int] = {}
    for level in book.side(side).levels():
        if level.shown:
            price = book.instrument.increments.round_away(side, level.price)
            sizes[price] = sizes.get(price, 0) + level.shown
    return list(sizes.items())


def book_view(venue: Venue, book: Book) -> Json:
    underlying = book.underlying
    view: Json = {
        "instrument": book.instrument.symbol,
        "id": book.instrument.id,
        "state": "halted" if underlying.halted else underlying.phase.name.lower(),
        "nbbo": {"bid": price_or_none(book.bid), "ask": price_or_none(book.ask)},
        "away": {"bid": price_or_none(book.away_bid), "ask": price_or_none(book.away_ask)},
        "last_sale": price_or_none(book.last_sale),
        "trades": [
            {
                "time": format_time(fill.time),
                "price": format_price(fill.price),
                "size": fill.quantity,
            }
            for fill in reversed(venue.log.trades.get(book, ()))
        ],
    }
    for name, side in (("bids", BUY), ("asks", SELL)):
        view[name] = [
            {"price": format_price(p), "size": size} for p, size in displayed_levels(book, side)
        ]
    if underlying.market is Market.EQUITIES:
        straddle = straddles(book, BUY) or straddles(book, SELL)
        view["previous_close"] = format_price(book.instrument.previous_close)
        view["luld"] = {
            "lower": price_or_none(book.lower_band),
            "upper": price_or_none(book.upper_band),
            "state": "limit" if book.limit_state else "straddle" if straddle else "normal",
        }
    return view


def risk_view(venue: Venue, caller: Caller) -> Json:
    """A clearing firm also sees the firms that share with it."""
    engine = venue.engine
    firms = {id: firm for id, firm in engine.firms.items() if _sees_risk(caller, firm)}
    return {
        "time": format_time(engine.now),
        "counters": [
            counter_view(each) for each in engine.pipeline.counters() if each.firm in firms
        ],
        "blocks": [block_view(block) for block in engine.blocks.standing if block.firm.id in firms],
        "badges": [
            _badge_view(venue, badge) for firm in firms.values() for badge in firm.badges.values()
        ],
    }


def _sees_risk(caller: Caller, firm: Firm) -> bool:
    return caller.sees(firm.id) or (firm.notify_clearing and caller.firm == firm.clearing_firm)


def counter_view(counter: Counter) -> Json:
    return asdict(counter) | {"window": counter.window and format_duration(counter.window)}


def limits_view(limits: Limits) -> Json:
    if limits.contract_limit is not None:
        return {"contract_limit": limits.contract_limit}
    view = asdict(limits) | {"window": format_duration(limits.window)}
    del view["contract_limit"]
    return view


def block_view(block: Block) -> Json:
    return {
        "firm": block.firm.id,
        "cause": block.cause.name.lower(),
        "badges": [badge.id for badge in block.badges()],
        "ports": list(dict.fromkeys(trader.port for trader in block.traders)),
        "underlying": block.underlying.symbol if block.underlying else None,
        "since": format_time(block.since),
        "rule": block.why.rule,
        "why": str(block.why),
        "lifted_by": "staff" if block.cause in STAFF_ONLY else "firm",
        "remedy": who_lifts(block.cause),
    }


def _badge_view(venue: Venue, badge: Badge) -> Json:
    now, classes = venue.engine.now, {}
    for symbol, underlying in venue.engine.listings.classes.items():
        duty = badge.duties.get(underlying)
        any_series, all_series = duty.times(now) if duty else (0, 0)
        classes[symbol] = {
            "limits": limits_view(badge.limits(underlying)),
            "trading_time": format_duration(underlying.trading_time(now)),
            "two_sided_time": format_duration(any_series),
            "two_sided_time_per_series": format_duration(all_series // len(underlying.books)),
        }
    return {"firm": badge.firm.id, "badge": badge.id, "classes": classes}


def ports_view(venue: Venue, caller: Caller) -> list[Json]:
    return [
        {
            "name": name,
            "firm": gateway.port.firm.id,
            "protocol": venue.ports.protocols[name],
            "badges": [trader.badge.id for trader in gateway.port.traders if trader.badge],
            "connected": name in venue.online,
            "blocked": any(trader.blocks for trader in gateway.port.traders),
            "next_sequence": gateway.session.next_sequence(),
            "open_orders": sum(
                len(each) for t in gateway.port.traders for each in t.orders.values()
            ),
        }
        for name, gateway in venue.ports.gateways.items()
        if caller.sees(gateway.port.firm.id)
    ]
