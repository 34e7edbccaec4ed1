"""The venue's state as JSON: books, risk and ports, each as far as the caller may see."""

from __future__ import annotations

from dataclasses import asdict
from itertools import islice
from typing import Any

from venuesim.core.control import Caller
from venuesim.core.venue import Venue
from venuesim.engine.blocks import who_lifts
from venuesim.engine.book import Book, Underlying
from venuesim.engine.events import Executed
from venuesim.engine.hooks import Counter
from venuesim.engine.instruments import BUY, SELL, Market
from venuesim.engine.members import Badge, Block, Firm, Limits
from venuesim.engine.orders import UNLIMITED
from venuesim.engine.reasons import STAFF_ONLY
from venuesim.engine.units import format_duration, format_price, format_time
from venuesim.risk.market_order import straddles

Json = dict[str, Any]


def price_or_none(price: int) -> str | None:
    return format_price(price) if price and abs(price) != UNLIMITED else None


def displayed_levels(book: Book, side: int, depth: int | None = None) -> list[tuple[int, int]]:
    """Prices and sizes as the market sees them, best first."""
    sizes: dict[int, int] = {}
    level = book.side(side).best
    while level is not None:
        parts = (level.displayed_at, level.shown - level.slid), (level.slid_to, level.slid)
        for price, size in parts:
            if size and price not in sizes and len(sizes) == depth:
                return list(sizes.items())
            if size:
                sizes[price] = sizes.get(price, 0) + size
        level = level.next()
    return list(sizes.items())


def state_of(underlying: Underlying) -> str:
    return "halted" if underlying.halted else underlying.phase.name.lower()


def book_view(venue: Venue, book: Book, depth: int | None = None) -> Json:
    underlying = book.underlying
    view: Json = {
        "instrument": book.instrument.symbol,
        "id": book.instrument.id,
        "market": underlying.market.value,
        "underlying": underlying.symbol,
        "state": state_of(underlying),
        "nbbo": {"bid": price_or_none(book.bid), "ask": price_or_none(book.ask)},
        "away": {"bid": price_or_none(book.away_bid), "ask": price_or_none(book.away_ask)},
        "last_sale": price_or_none(book.last_sale),
        "trades": [trade_view(fill) for fill in reversed(venue.log.trades.get(book, ()))],
        "bids": levels_view(book, BUY, depth),
        "asks": levels_view(book, SELL, depth),
    }
    if underlying.market is Market.EQUITIES:
        view["previous_close"] = format_price(book.instrument.previous_close)
        view["luld"] = luld_view(book)
    return view


def levels_view(book: Book, side: int, depth: int | None) -> list[Json]:
    levels = displayed_levels(book, side, depth)
    return [{"price": format_price(price), "size": size} for price, size in levels]


def trade_view(fill: Executed) -> Json:
    return {
        "time": format_time(fill.time),
        "price": format_price(fill.price),
        "size": fill.quantity,
        "match": fill.match,
        "busted": fill.match in fill.book.underlying.busted,
    }


def luld_view(book: Book) -> Json:
    straddle = straddles(book, BUY) or straddles(book, SELL)
    return {
        "lower": price_or_none(book.lower_band),
        "upper": price_or_none(book.upper_band),
        "state": "limit" if book.limit_state else "straddle" if straddle else "normal",
    }


def risk_view(venue: Venue, caller: Caller) -> Json:
    engine, firms = venue.engine, risk_firms(venue, caller)
    badges = [badge for firm in firms.values() for badge in firm.badges.values()]
    counters = [
        counter
        for badge in badges
        for underlying in engine.listings.classes.values()
        for counter in engine.pipeline.class_counters(badge, underlying)
    ]
    counters += [counter for counter in engine.pipeline.counters() if counter.firm in firms]
    return {
        "time": format_time(engine.now),
        "counters": [counter_view(counter) for counter in counters],
        "blocks": [block_view(block) for block in engine.blocks.standing if block.firm.id in firms],
        "badges": [_badge_view(venue, badge) for badge in badges],
    }


def risk_firms(venue: Venue, caller: Caller) -> dict[str, Firm]:
    """Whose risk the caller sees: for a clearing firm, also that of those who share with it."""
    return {
        id: firm
        for id, firm in venue.engine.firms.items()
        if caller.sees(id) or (firm.notify_clearing and caller.firm == firm.clearing_firm)
    }


def counter_view(counter: Counter) -> Json:
    return {
        "rule": counter.rule,
        "firm": counter.firm,
        "subject": counter.subject,
        "value": counter.value,
        "limit": counter.limit,
        "underlying": counter.underlying,
        "window": counter.window and format_duration(counter.window),
    }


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
        "remedy": who_lifts(block),
    }


def _badge_view(venue: Venue, badge: Badge) -> Json:
    now, classes = venue.engine.now, {}
    for symbol, underlying in venue.engine.listings.classes.items():
        quoting_time = badge.quoting_times.get(underlying)
        any_series, all_series = quoting_time.times(now) if quoting_time else (0, 0)
        classes[symbol] = {
            "limits": limits_view(badge.limits(underlying)),
            "trading_time": format_duration(underlying.trading_time(now)),
            "two_sided_time": format_duration(any_series),
            "two_sided_time_per_series": format_duration(
                all_series // max(len(underlying.books), 1)
            ),
        }
    return {"firm": badge.firm.id, "badge": badge.id, "classes": classes}


def ports_view(venue: Venue, caller: Caller, most: int | None = None) -> list[Json]:
    ports = (each.port for each in venue.ports.gateways.values() if caller.sees(each.port.firm.id))
    return [
        {
            "name": port.name,
            "firm": port.firm.id,
            "protocol": venue.ports.protocols[port.name],
            "badges": list(dict.fromkeys(each.badge.id for each in port.traders if each.badge)),
            "connected": port.name in venue.online,
            "blocked": any(trader.blocks for trader in port.traders),
            "next_sequence": venue.ports.gateways[port.name].session.next_sequence(),
            "open_orders": sum(
                each.count for trader in port.traders for each in trader.orders.values()
            ),
        }
        for port in islice(ports, most)
    ]


def firms_view(venue: Venue, caller: Caller) -> list[Json]:
    """What a kill or a re-entry can select."""
    return [
        {
            "firm": firm.id,
            "badges": list(firm.badges),
            "groups": list(firm.groups),
            "ports": list(dict.fromkeys(trader.port for trader in firm.traders)),
            "accounts": list(dict.fromkeys(trader.account for trader in firm.traders)),
            "mnemonics": list(dict.fromkeys(trader.mnemonic for trader in firm.traders)),
        }
        for firm in venue.engine.firms.values()
        if caller.sees(firm.id)
    ]


def history_view(venue: Venue) -> Json | None:
    """How far the run has departed from its history, if it has one."""
    history = venue.history
    return None if history is None else {"ended": history.ended, **asdict(history.departure())}
