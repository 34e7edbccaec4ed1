"""Events as JSON, each as far as the caller may see. The arithmetic is spelled out only here."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from venuesim.core.control import Caller
from venuesim.core.order_note import OrderNote
from venuesim.engine import events, notices
from venuesim.engine.book import Book, Underlying
from venuesim.engine.events import Event
from venuesim.engine.instruments import BUY
from venuesim.engine.members import Trader
from venuesim.engine.orders import UNLIMITED, Order, Quote, client_name
from venuesim.engine.reasons import Cause, Why
from venuesim.engine.units import format_price, format_time
from venuesim.views.state import Json, block_view, limits_view, price_or_none

_BLOCK_TYPES = {Cause.MULTI_TRIGGER: "multi_trigger", Cause.DISABLED: "disabled"}

_ORDER = "firm port badge instrument order client_id side"
_QUOTE = "firm port badge instrument bid bid_size ask ask_size"
_CLASS = "firm badge underlying"
_BLOCK = "firm cause badges ports underlying since rule why lifted_by remedy"

# Each type of event, with every field that it can have.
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
        "burst": "underlying contracts badges rule why",
        "finding": "firm port name severity rule why harm remedy messages",
        "connected": "firm port sequence_asked sequence_granted replayed",
        "disconnected": "firm port reason",
        "day": "milestone",
        "new_day": "date",
        "missed": "count",
        "halted": "symbol market rule why",
        "paused": "symbol market rule why",
        "resumed": "symbol market",
        "crossed": "instrument cross price size",
        "busted": "instrument match price size reason",
        "bands": "instrument lower upper rule why",
        "away_quote": "instrument bid ask",
        "away_trade": "instrument price size",
        "strategy_defined": "instrument instrument_id",
    }.items()
}


def event_views(entries: Iterable[tuple[int, Event]], caller: Caller) -> Iterator[Json]:
    for id, event in entries:
        if is_visible(event, caller):
            yield {"id": id, **event_view(event)}


def is_visible(event: Event, caller: Caller) -> bool:
    if isinstance(event, OrderNote):
        firm = event.trader.firm
    elif isinstance(event, events.Quoted):
        firm = event.quote.trader.firm
    elif not isinstance(event, notices.Notice):
        return False
    elif isinstance(event, notices.ClearingNotice):
        return caller.sees(event.clearing_firm)
    elif isinstance(event, notices.BurstEnded):
        return caller.firm is None
    elif concerned := notices.firm_concerned(event):
        firm = concerned
    else:
        return caller.firm is None or not (isinstance(event, notices.Alert) and event.staff_only)
    return caller.sees(firm.id)


def event_view(event: Event) -> Json:
    if isinstance(event, OrderNote):
        order = _order(event.trader, event.book, event.order_id, event.client_id, event.side)
        kind, details = event.kind.__name__.lower(), order | _order_event(event)
    elif isinstance(event, events.Quoted):
        kind, details = "quoted", _quote(event.quote)
    else:
        kind, details = _firm_notice(event) or _market_notice(event)
    why: Why | None = getattr(event, "why", None)
    reason = {"rule": why.rule, "why": str(why)} if why else {}
    return {"time": format_time(event.time), "type": kind, **details, **reason}


def _trader(trader: Trader) -> Json:
    badge = {"badge": trader.badge.id} if trader.badge else {}
    return {"firm": trader.firm.id, "port": trader.port, **badge}


def _order(trader: Trader, book: Book, id: int, client_id: object, side: int) -> Json:
    return {
        **_trader(trader),
        "instrument": book.instrument.symbol,
        "order": id or None,
        "client_id": client_name(client_id),
        "side": "buy" if side == BUY else "sell",
    }


def _order_price(price: int) -> str | None:
    return None if abs(price) == UNLIMITED else format_price(price)


def _quote(quote: Quote) -> Json:
    return {
        **_trader(quote.trader),
        "instrument": quote.book.instrument.symbol,
        "bid": format_price(quote.bid),
        "bid_size": quote.bid_size,
        "ask": format_price(quote.ask),
        "ask_size": quote.ask_size,
    }


def _order_event(note: OrderNote) -> Json:
    if note.kind in (events.Accepted, events.Replaced):
        return {"price": _order_price(note.price), "size": note.size}
    if note.kind is events.Executed:
        trade = {"role": note.role.name.lower(), "match": note.match}
        return {"price": format_price(note.price), "size": note.size, **trade}
    if note.kind is events.Canceled:
        return {"size": note.size, "reason": note.reason.name.lower()}
    if note.kind is events.Repriced:
        return {"price": format_price(note.price)}
    return {"size": note.size} if note.kind is events.Refreshed else {}


def _firm_notice(notice: Event) -> tuple[str, Json] | None:
    if isinstance(notice, notices.Rejected):
        request = notice.request
        if isinstance(request, Order):
            order = _order(
                request.trader, request.book, request.id, request.client_id, request.side
            )
            price = None if request.terms.market else _order_price(request.limit)
            return "rejected", order | {"price": price, "size": request.quantity}
        return "rejected", _quote(request) if request else _trader(notice.trader)
    if isinstance(notice, notices.QuoteRemoved):
        owner = {"firm": notice.badge.firm.id, "badge": notice.badge.id}
        return "quote_removed", owner | {"instrument": notice.book.instrument.symbol}
    if isinstance(
        notice, notices.Purged | notices.Reentered | notices.LimitsSet | notices.Replenished
    ):
        return _badge_notice(notice)
    if isinstance(notice, notices.Blocked):
        return _BLOCK_TYPES.get(notice.block.cause, "killed"), block_view(
            replace(notice.block, traders=notice.traders)
        )
    if isinstance(notice, notices.Unblocked):
        lifted = block_view(notice.block)
        why = Why("re-entry", "lifted {}", notice.block.why)
        kept = {key: lifted[key] for key in ("firm", "cause", "badges", "ports")}
        return "block_lifted", kept | {"rule": why.rule, "why": str(why)}
    if isinstance(notice, notices.ClearingNotice):
        return "clearing_notice", {"clearing_firm": notice.clearing_firm, "firm": notice.firm.id}
    if isinstance(notice, notices.Connected):
        return "connected", {
            "firm": notice.firm.id,
            "port": notice.port,
            "sequence_asked": notice.resumption.asked,
            "sequence_granted": notice.resumption.granted,
            "replayed": notice.resumption.replayed,
        }
    if isinstance(notice, notices.Finding):
        return "finding", {
            "firm": notice.firm.id,
            "port": notice.port,
            "name": notice.why.rule,
            "severity": "fault" if notice.is_fault else "note",
            "harm": notice.harm,
            "remedy": notice.remedy,
            "messages": notice.messages,
        }
    if isinstance(notice, notices.Disconnected):
        return "disconnected", {
            "firm": notice.firm.id,
            "port": notice.port,
            "reason": notice.reason,
        }
    if isinstance(notice, notices.Alert):
        return "alert", {"firm": notice.firm.id} if notice.firm else {}
    return None


def _badge_notice(
    notice: notices.Purged | notices.Reentered | notices.LimitsSet | notices.Replenished,
) -> tuple[str, Json]:
    view: Json = {
        "firm": notice.badge.firm.id,
        "badge": notice.badge.id,
        "underlying": notice.underlying.symbol,
    }
    if isinstance(notice, notices.Purged):
        return "purged", view | {"cause": notice.cause.name.lower()}
    if isinstance(notice, notices.Reentered):
        return "reentered", view | {"by": "staff" if notice.by_staff else "firm"}
    if isinstance(notice, notices.LimitsSet):
        return "limits_set", view | limits_view(notice.limits)
    return "replenished", view | {"counter": notice.counter}


def _market_notice(notice: Event) -> tuple[str, Json]:
    if isinstance(notice, notices.DayReached):
        return "day", {"milestone": notice.milestone.name.lower()}
    if isinstance(notice, notices.NewDay):
        return "new_day", {"date": notice.date.isoformat()}
    if isinstance(notice, notices.Missed):
        return "missed", {"count": notice.count}
    if isinstance(notice, notices.Halted):
        return "paused" if notice.pause else "halted", _market(notice.underlying)
    if isinstance(notice, notices.Resumed):
        return "resumed", _market(notice.underlying)
    if isinstance(notice, notices.BurstEnded):
        traded = {"contracts": notice.contracts, "badges": notice.badges}
        return "burst", {"underlying": notice.underlying.symbol, **traded}
    if isinstance(notice, notices.Crossed):
        cross, price = notice.cross.name.lower(), price_or_none(notice.price)
        return "crossed", _in_book(notice.book, cross=cross, price=price, size=notice.quantity)
    if isinstance(notice, notices.Busted):
        trade = {"match": notice.match, "price": format_price(notice.price)}
        return "busted", _in_book(notice.book, **trade, size=notice.quantity, reason=notice.reason)
    if isinstance(notice, notices.AwayQuoted):
        bid, ask = price_or_none(notice.bid), price_or_none(notice.ask)
        return "away_quote", _in_book(notice.book, bid=bid, ask=ask)
    if isinstance(notice, notices.AwayTraded):
        price = format_price(notice.price)
        return "away_trade", _in_book(notice.book, price=price, size=notice.size)
    if isinstance(notice, notices.BandsSet):
        lower, upper = price_or_none(notice.lower), price_or_none(notice.upper)
        return "bands", _in_book(notice.book, lower=lower, upper=upper)
    if isinstance(notice, notices.StrategyDefined):
        return "strategy_defined", _in_book(notice.book, instrument_id=notice.book.instrument.id)
    raise TypeError(f"no view of {type(notice).__name__}")


def _market(underlying: Underlying) -> Json:
    return {"symbol": underlying.symbol, "market": underlying.market.value}


def _in_book(book: Book, **details: object) -> Json:
    return {"instrument": book.instrument.symbol, **details}
