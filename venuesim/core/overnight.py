"""What one day hands on to the next. Everything else starts afresh, in a new `Venue`."""

from __future__ import annotations

import datetime
from dataclasses import asdict, replace
from typing import Any

from msgspec import Struct, structs

from venuesim.config.schema import Config
from venuesim.config.typed import to_plain
from venuesim.engine.book import Book
from venuesim.engine.engine import Engine
from venuesim.engine.members import Block, Limits, Trader
from venuesim.engine.orders import Order, SelfMatch
from venuesim.engine.reasons import STAFF_ONLY, Cause, Why
from venuesim.engine.units import Price
from venuesim.protocols.exchange.gateway import Gateway
from venuesim.risk.multi_trigger import MultiTrigger


class CarriedOrder(Struct):
    port: str
    id: int
    quantity: int
    open: int
    price: int
    # What has changed since it was entered: it may have been elected, and a rule may guard it.
    stop_price: int
    self_match: SelfMatch | None
    self_match_group: str
    # In its gateway's own words.
    description: bytes


class CarriedBlock(Struct):
    cause: str
    rule: str
    text: str
    firm: str
    # Each trader's port and badge.
    traders: list[tuple[str, str]]
    parts: list[list[tuple[str, str]]] = []


class Carry(Struct):
    """A journal's header holds this, so its fields keep their names and new ones need defaults."""

    date: datetime.date
    # How many days have ended.
    days: int
    last_event: int
    # By stock symbol, and by series id.
    stock_closes: dict[str, int]
    series_closes: dict[int, int]
    # By badge and class.
    limits: dict[str, dict[str, dict[str, Any]]]
    # `set_multi_trigger` commands, as the API spells them.
    multi_triggers: list[dict[str, Any]]
    orders: list[CarriedOrder]
    blocks: list[CarriedBlock]
    # The ports that were logged in at the end.
    online: list[str]


def config_of_day(config: Config, carry: Carry | None) -> Config:
    """The venue file's settings, as they stand on the day that `carry` begins."""
    if carry is None:
        return config
    return structs.replace(
        config,
        # So that the flow does not play the same day again.
        seed=(config.seed + carry.days) % 2**63,
        clock=structs.replace(config.clock, date=carry.date, start=config.clock.next_start()),
        stock=[
            structs.replace(stock, previous_close=Price(carry.stock_closes[stock.symbol]))
            for stock in config.stock
        ],
    )


def hand_on(
    engine: Engine, gateways: dict[str, Gateway[Any]], today: Carry | None, last_event: int
) -> Carry:
    series = [book for book in engine.listings.options.values() if not book.legs]
    [multi_trigger] = [hook for hook in engine.pipeline.hooks if type(hook) is MultiTrigger]
    return Carry(
        date=engine.day.next_date,
        days=today.days + 1 if today else 1,
        last_event=last_event,
        stock_closes={symbol: _close(book) for symbol, book in engine.listings.stocks.items()},
        series_closes={book.instrument.id: _close(book) for book in series if _close(book)},
        limits={
            id: {name: _plain(limits) for name, limits in badge.class_limits.items()}
            for id, badge in engine.badges.items()
        },
        multi_triggers=[to_plain(each) for each in multi_trigger.settings()],
        orders=_carried_orders(engine, gateways),
        blocks=_carried_blocks(engine),
        online=[],
    )


def _plain(limits: Limits) -> dict[str, int | None]:
    return {name: value and int(value) for name, value in asdict(limits).items()}


def _close(book: Book) -> int:
    return int(book.closing_price or book.instrument.previous_close)


def _carried_orders(engine: Engine, gateways: dict[str, Gateway[Any]]) -> list[CarriedOrder]:
    """Once the day has ended, only those that outlast it are open. They come in time priority."""
    traders = [trader for firm in engine.firms.values() for trader in firm.traders]
    orders = [order for trader in traders for order in trader.open_orders()]
    return [
        CarriedOrder(
            order.trader.port,
            order.id,
            order.quantity,
            order.open,
            order.price,
            order.terms.stop_price,
            order.terms.self_match,
            order.terms.self_match_group,
            gateways[order.trader.port].describe_overnight(order),
        )
        for order in sorted(orders, key=lambda order: order.reference)
    ]


def _carried_blocks(engine: Engine) -> list[CarriedBlock]:
    return [
        CarriedBlock(
            block.cause.name,
            block.why.rule,
            str(block.why).removeprefix(f"{block.why.rule}: "),
            block.firm.id,
            list(map(_name, block.traders)),
            [list(map(_name, part)) for part in block.parts],
        )
        for block in engine.blocks.standing
        if block.cause in STAFF_ONLY
    ]


def restore(carry: Carry, engine: Engine, gateways: dict[str, Gateway[Any]]) -> None:
    for carried in carry.orders:
        if (order := gateways[carried.port].restore(carried.description)) is not None:
            engine.restore(_as_it_stood(order, carried))
            engine.settle()
    for each in carry.blocks:
        firm = engine.firms[each.firm]
        by_name = {_name(trader): trader for trader in firm.traders}
        traders, *parts = ([by_name[name] for name in part] for part in [each.traders, *each.parts])
        # Announced again, since the streams that told of it are gone.
        why = Why(each.rule, each.text)
        engine.blocks.impose(Block(Cause[each.cause], why, firm, traders, parts=parts))


def _name(trader: Trader) -> tuple[str, str]:
    return trader.port, trader.badge.id if trader.badge else ""


def _as_it_stood(order: Order, carried: CarriedOrder) -> Order:
    order.id, order.price = carried.id, carried.price
    order.quantity, order.open = carried.quantity, carried.open
    order.terms = replace(
        order.terms,
        iso=False,
        stop_price=carried.stop_price,
        self_match=carried.self_match,
        self_match_group=carried.self_match_group,
    )
    return order
