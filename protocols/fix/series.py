"""From the fields that name an option series, or a strategy's legs, to its book."""

from __future__ import annotations

from datetime import date
from typing import Final

from venuesim.engine.book import Book
from venuesim.engine.engine import Engine
from venuesim.engine.instruments import BUY, SELL, Instrument, Leg
from venuesim.engine.units import format_fixed
from venuesim.protocols.exchange.gateway import Invalid
from venuesim.protocols.fix import fields
from venuesim.protocols.fix.codes import FixSide, LegKind, OpenClose, PutOrCall, ReportOn
from venuesim.protocols.fix.fields import allow, code, needed, support
from venuesim.protocols.fix.message import Field, FixMessage
from venuesim.protocols.fix.reports import Body, LegTicket
from venuesim.protocols.fix.tags import BusinessRejectReason, Tag, label

LEG_TAGS: Final = (
    Tag.LEG_REF_ID,
    Tag.LEG_POSITION_EFFECT,
    Tag.LEG_SYMBOL,
    Tag.LEG_CFI_CODE,
    Tag.LEG_MATURITY_DATE,
    Tag.LEG_STRIKE_PRICE,
    Tag.LEG_RATIO_QTY,
    Tag.LEG_SIDE,
)
SIDES: Final[dict[str, int]] = {FixSide.BUY: BUY, FixSide.SELL: SELL}


def find_series(engine: Engine, message: FixMessage) -> Instrument:
    call = code(message, Tag.PUT_OR_CALL, PutOrCall) is PutOrCall.CALL
    return _listed(engine, message, Tag.SYMBOL, _expiry(message), Tag.STRIKE_PRICE, call)


def describe_series(series: Instrument) -> Body:
    return {
        Tag.SYMBOL: series.root,
        Tag.SECURITY_TYPE: "OPT",
        Tag.MATURITY_DATE: f"{series.expiration():%Y%m%d}",
        Tag.PUT_OR_CALL: PutOrCall.CALL if series.call else PutOrCall.PUT,
        Tag.STRIKE_PRICE: format_fixed(series.strike, 4),
    }


class Multileg:
    """The leg group of one request, as the client wrote it."""

    def __init__(self, engine: Engine, message: FixMessage) -> None:
        self._engine = engine
        self._entries = _entries(message)
        self._legs = tuple(self._leg(entry) for entry in self._entries)
        ids = {entry.get(Tag.LEG_REF_ID) for entry in self._entries}
        allow(len(ids) == len(self._legs), f"two legs have one {label(Tag.LEG_REF_ID)}")

    def listed(self) -> tuple[Book, int] | None:
        """The strategy to trade and the side to take, if it is listed either way round.

        If it is listed both ways the older one is used, so that all FIX orders meet in one book.
        """
        listings = self._engine.listings
        found = []
        for side in (BUY, SELL):
            legs = tuple(Leg(leg.instrument, side * leg.side, leg.ratio) for leg in self._legs)
            if strategy := listings.catalog.strategy(legs):
                found.append((strategy.id, side))
        if not found:
            return None
        id, side = min(found)
        return listings.options[id], side

    def define(self) -> Book:
        return self._engine.complex.define(self._legs)

    def tickets(self, strategy: Book, shared: Body) -> list[LegTicket]:
        by_series = {}
        for leg, entry in zip(self._legs, self._entries, strict=True):
            description = describe_series(leg.instrument) | {
                Tag.SIDE: needed(entry, Tag.LEG_SIDE),
                Tag.OPEN_CLOSE: needed(entry, Tag.LEG_POSITION_EFFECT),
                Tag.MULTI_LEG_REPORTING_TYPE: ReportOn.LEG,
                Tag.LEG_REF_ID: needed(entry, Tag.LEG_REF_ID),
            }
            by_series[leg.instrument] = LegTicket(leg.ratio, description | shared)
        return [by_series[book.instrument] for book in strategy.legs]

    def _leg(self, entry: FixMessage) -> Leg:
        kind = code(entry, Tag.LEG_CFI_CODE, LegKind)
        support(kind is not LegKind.STOCK, "a stock leg")
        for tag in LEG_TAGS:
            needed(entry, tag, "in each leg")
        fields.limit_length(entry, Tag.LEG_REF_ID, 10)
        code(entry, Tag.LEG_POSITION_EFFECT, OpenClose)
        side = SIDES[fields.one_of(Tag.LEG_SIDE, needed(entry, Tag.LEG_SIDE), SIDES)]
        expiry = fields.day(Tag.LEG_MATURITY_DATE, needed(entry, Tag.LEG_MATURITY_DATE))
        call = kind is LegKind.CALL
        series = _listed(self._engine, entry, Tag.LEG_SYMBOL, expiry, Tag.LEG_STRIKE_PRICE, call)
        return Leg(series, side, fields.size(entry, Tag.LEG_RATIO_QTY, 1))


def _entries(message: FixMessage) -> list[FixMessage]:
    entries: list[list[Field]] = []
    for field in message.fields:
        if field[0] in LEG_TAGS:
            if not entries or field[0] == entries[0][0][0]:
                entries.append([])
            entries[-1].append(field)
    allow(len(entries) == message.number(Tag.NO_LEGS), "a leg's field is outside the leg group")
    return [FixMessage(message.type, entry) for entry in entries]


def _expiry(message: FixMessage) -> date:
    """MaturityDate, or FIX 4.2's own month and day."""
    month, day = message.get(Tag.MATURITY_MONTH_YEAR) or "", message.get(Tag.MATURITY_DAY)
    older = month + day.zfill(2) if month and day else month
    if message.get(Tag.MATURITY_DATE) is None and len(older) > len("YYYYMM"):
        return fields.day(Tag.MATURITY_MONTH_YEAR, older)
    text = needed(message, Tag.MATURITY_DATE)
    expiry = fields.day(Tag.MATURITY_DATE, text)
    if not text.startswith(older):
        raise Invalid(BusinessRejectReason.UNKNOWN_SECURITY, "tags 200 and 205 disagree with 541")
    return expiry


def _listed(
    engine: Engine, message: FixMessage, root_tag: Tag, expiry: date, strike_tag: Tag, call: bool
) -> Instrument:
    root, strike = needed(message, root_tag), needed(message, strike_tag)
    try:
        price = fields.price(message, strike_tag)
    except Invalid:
        # The dialect allows finer strikes than any that can be listed.
        price = 0
    series = engine.listings.catalog.series(root, expiry, price, call)
    if series is None:
        text = f"no {root[:32]} {expiry:%Y%m%d} {strike} {'call' if call else 'put'} is listed"
        raise Invalid(BusinessRejectReason.UNKNOWN_SECURITY, text)
    return series
