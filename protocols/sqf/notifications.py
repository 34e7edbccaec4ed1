"""What an SQF port is told unasked: executions, purges, re-entries and reference data."""

from __future__ import annotations

from venuesim.engine.book import Underlying
from venuesim.engine.engine import Engine
from venuesim.engine.events import Canceled, Executed, OrderEvent
from venuesim.engine.members import Badge, Limits, Origin, Trader
from venuesim.engine.notices import (
    DayReached,
    Halted,
    LimitsSet,
    Milestone,
    Notice,
    Purged,
    QuoteRemoved,
    Reentered,
    Resumed,
    StrategyDefined,
)
from venuesim.engine.reasons import CancelReason, Cause
from venuesim.protocols.codec.kinds import dollars
from venuesim.protocols.codec.layout import Message, encode
from venuesim.protocols.codec.liquidity import Liquidity, option_liquidity, option_match_id
from venuesim.protocols.codec.options_codes import (
    SIDE_CODES,
    SYSTEM_EVENTS,
    SystemEventCode,
    trading_state,
)
from venuesim.protocols.soup.session import SoupSession
from venuesim.protocols.sqf import messages as sqf
from venuesim.protocols.sqf import reference
from venuesim.protocols.sqf.codes import (
    PURGE_REASONS,
    SUBSCRIPTIONS,
    PurgeReason,
    ReentryScope,
    Result,
)
from venuesim.protocols.sqf.reference import stamp

_BadgeNotice = Purged | QuoteRemoved | Reentered | LimitsSet


class Notifier:
    def __init__(self, engine: Engine, session: SoupSession, traders: list[Trader]) -> None:
        badges = [trader.badge for trader in traders if trader.badge]
        self._traders = traders
        self.subscription = SUBSCRIPTIONS
        self._engine = engine
        self._session = session
        self._badges = badges
        pairs = [(badge, each) for badge in badges for each in engine.listings.classes.values()]
        for badge, underlying in pairs:
            session.send(reference.permission(engine.now, badge, underlying))
        for underlying in engine.listings.classes.values():
            session.send(reference.spread_multiplier(engine.now, underlying))
        for badge, underlying in pairs:
            self._limits(engine.now, badge, underlying, badge.limits(underlying))

    def standing_purges(self) -> None:
        """Purge notifications cannot be replayed, so a login hears of each block that stands."""
        engine = self._engine
        classes = engine.listings.classes.values()
        quoting = [trader for badge in self._badges for trader in badge.traders if trader.quotes]
        for block in engine.blocks.holding(quoting):
            for badge in self._badges:
                if any(trader.quotes and trader.badge is badge for trader in block.traders):
                    for each in [block.underlying] if block.underlying else classes:
                        sequence = block.sequences.get((badge, each), 0)
                        self._purge(engine.now, badge, each, block.cause, sequence, b"")

    def on_order(self, event: OrderEvent) -> None:
        order = event.order
        badge = order.trader.badge.id if order.trader.badge else ""
        if isinstance(event, Executed) and order.terms.quote:
            execution = sqf.QuoteExecution(
                **stamp(event.time),
                badge=badge,
                instrument=order.book.instrument.id,
                message_id=event.ticket,
                price=dollars(event.price),
                side=SIDE_CODES[event.side],
                contracts=event.quantity,
                liquidity=option_liquidity(event),
                cross_id=event.cross_id,
                match_id=option_match_id(event),
            )
            self._send("Q", execution)
        elif isinstance(event, Executed | Canceled):
            fill = event if isinstance(event, Executed) else None
            result = sqf.SweepResult(
                **stamp(event.time),
                badge=badge,
                instrument=order.book.instrument.id,
                result=Result.EXECUTED if fill else Result.CANCELED,
                message_id=order.ticket,
                price=dollars(fill.price if fill else 0),
                side=SIDE_CODES[-order.side],
                contracts=event.quantity,
                liquidity=option_liquidity(fill) if fill else Liquidity.NONE,
                cross_id=fill.cross_id if fill else 0,
                match_id=option_match_id(fill) if fill else 0,
            )
            self._send("O", result)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, DayReached):
            for code in SYSTEM_EVENTS[notice.milestone]:
                self._session.send(reference.system_event(notice.time, code))
            if notice.milestone is Milestone.START:
                code = SystemEventCode.QUOTES_ACCEPTED
                self._session.send(reference.system_event(notice.time, code))
        elif isinstance(notice, Halted | Resumed):
            self._trading_action(notice)
        elif isinstance(notice, StrategyDefined):
            self._session.send(reference.strategy_directory(notice.time, notice.book.instrument))
        elif isinstance(notice, _BadgeNotice) and notice.badge in self._badges:
            self._on_own_badge(notice)

    def _on_own_badge(self, notice: _BadgeNotice) -> None:
        time, badge = notice.time, notice.badge
        if isinstance(notice, Purged):
            id = _request_id(notice.origin)
            self._purge(time, badge, notice.underlying, notice.cause, notice.sequence, id)
        elif isinstance(notice, LimitsSet):
            self._limits(time, badge, notice.underlying, notice.limits)
        elif isinstance(notice, Reentered):
            if not any(trader in notice.free for trader in self._traders):
                return
            reentry = sqf.Reentry(
                **stamp(time),
                badge=badge.id,
                underlying=notice.underlying.symbol,
                scope=ReentryScope.STAFF if notice.by_staff else ReentryScope.REQUESTED,
                message_id=_request_id(notice.origin),
            )
            self._send_unsequenced("E", reentry)
        else:
            own_firm = notice.reason is CancelReason.SELF_MATCH
            removal = sqf.InstrumentPurge(
                **stamp(time),
                badge=badge.id,
                message_id=b"",
                instrument=notice.book.instrument.id,
                reason=PurgeReason.ANTI_INTERNALIZATION if own_firm else PurgeReason.SYSTEM,
                sequence=notice.sequence,
            )
            self._send_unsequenced("Z", removal)

    def _purge(
        self,
        time: int,
        badge: Badge,
        underlying: Underlying,
        cause: Cause,
        sequence: int,
        id: bytes,
    ) -> None:
        purge = sqf.UnderlyingPurge(
            **stamp(time),
            badge=badge.id,
            underlying=underlying.symbol,
            reason=PURGE_REASONS[cause],
            message_id=id,
            sequence=sequence,
        )
        self._send_unsequenced("Z", purge)

    def _limits(self, time: int, badge: Badge, underlying: Underlying, limits: Limits) -> None:
        for letter, message in reference.risk_settings(time, badge, underlying, limits).items():
            if letter in self.subscription:
                self._session.send(message)

    def _trading_action(self, notice: Halted | Resumed) -> None:
        if notice.underlying.is_stock:
            return
        time, state = stamp(notice.time), trading_state(notice)
        for book in notice.underlying.books:
            self._send("H", sqf.TradingAction(**time, instrument=book.instrument.id, state=state))
        for book in notice.underlying.strategies:
            action = sqf.StrategyTradingAction(**time, instrument=book.instrument.id, state=state)
            self._send("h", action)

    def _send(self, letter: str, message: Message) -> None:
        if letter in self.subscription:
            self._session.send(encode(message))

    def _send_unsequenced(self, letter: str, message: Message) -> None:
        if letter in self.subscription:
            self._session.send_unsequenced(encode(message))


def _request_id(origin: Origin | None) -> bytes:
    return origin.request_id if origin else b""
