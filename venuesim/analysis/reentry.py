"""What a what-if assumes a market maker does after a purge, since a recording cannot react."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from venuesim.engine.blocks import TRIGGERS
from venuesim.engine.book import Book, Underlying
from venuesim.engine.commands import Reenter, Replenish
from venuesim.engine.events import Event, Quoted
from venuesim.engine.hooks import Hook
from venuesim.engine.members import Badge, Block
from venuesim.engine.notices import (
    Blocked,
    Connected,
    Disconnected,
    Notice,
    Purged,
    Rejected,
    Unblocked,
)
from venuesim.engine.orders import Quote
from venuesim.engine.reasons import Cause, Refused
from venuesim.engine.units import format_duration
from venuesim.flow.simulated import is_simulated

# The blocks that risk settings decide.
PROTECTIONS = (*TRIGGERS, Cause.MULTI_TRIGGER)


@dataclass(frozen=True)
class Reentry:
    """How long a market maker, and staff, take. None is only when the recording says so."""

    delay: int | None = None
    staff_delay: int | None = None

    def in_words(self, simulated: list[str], recorded: bool) -> str:
        """For a run with these simulated badges, and with or without any that clients quoted."""
        sentences = []
        if recorded and self.delay is None:
            sentences.append("A purged badge re-enters only where the recording does.")
        elif recorded and self.delay is not None:
            sentences.append(
                f"A purged badge re-enters after {format_duration(self.delay)}, "
                "with the quotes that it last sent."
            )
        if simulated:
            sentences.append(
                f"A simulated badge ({', '.join(simulated)}) re-enters by itself, "
                "after its own reentry_delay."
            )
        if self.staff_delay is None:
            sentences.append("A multi-trigger block stands until staff lift it in the recording.")
        else:
            delay = format_duration(self.staff_delay)
            sentences.append(f"Staff lift a multi-trigger block after {delay}.")
        return " ".join(sentences)


class StandIn(Hook):
    """Acts for the market makers and for staff, as far as `Reentry` says."""

    def __init__(self, reentry: Reentry) -> None:
        self._reentry = reentry
        self._sent: dict[tuple[Badge, Underlying], dict[Book, Quote]] = defaultdict(dict)
        self._online: set[str] = set()

    def follow(self, events: Iterable[Event]) -> None:
        """Note what clients want quoted, which includes what a block made the venue refuse."""
        for event in events:
            quote = event.quote if isinstance(event, Quoted) else None
            if isinstance(event, Rejected) and isinstance(event.request, Quote):
                quote = event.request
            if quote is not None and quote.trader.badge is not None:
                self._sent[quote.trader.badge, quote.book.underlying][quote.book] = quote
            elif isinstance(event, Purged) and event.cause not in PROTECTIONS:
                # The firm itself pulled them, or went away.
                self._sent.pop((event.badge, event.underlying), None)

    def on_notice(self, notice: Notice) -> None:
        engine, delay, staff_delay = self.engine, self._reentry.delay, self._reentry.staff_delay
        if isinstance(notice, Purged) and notice.cause in TRIGGERS:
            self._plan_return(engine.blocks.purges(notice.badge, notice.underlying))
        elif isinstance(notice, Connected):
            self._online.add(notice.port)
            self._plan_return(
                block
                for block in engine.blocks.standing
                if any(trader.port == notice.port for trader in block.traders)
            )
        elif isinstance(notice, Disconnected):
            self._online.discard(notice.port)
        elif isinstance(notice, Blocked | Unblocked) and notice.block.cause is Cause.MULTI_TRIGGER:
            if isinstance(notice, Blocked) and staff_delay is not None:
                engine.set_timer(notice.time + staff_delay, partial(self._lift, notice.block))
            elif isinstance(notice, Unblocked) and delay is not None:
                for badge in notice.block.badges():
                    for underlying in badge.quoting_times:
                        engine.set_timer(notice.time, partial(self._requote, badge, underlying))

    def _plan_return(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            if block.badge and is_simulated(block.badge):
                continue
            if self._reentry.delay is not None and block.badge and block.underlying:
                come_back = partial(self._come_back, block, block.badge, block.underlying)
                self.engine.set_timer(self.engine.now + self._reentry.delay, come_back)

    def _come_back(self, block: Block, badge: Badge, underlying: Underlying) -> None:
        standing = self.engine.blocks.purges(badge, underlying)
        # The recording may have re-entered first, or have taken the badge out for its own reasons.
        if block not in standing or any(each.cause not in TRIGGERS for each in standing):
            return
        if not any(trader.port in self._online for trader in badge.traders):
            return
        kind = Replenish if block.cause is Cause.CONTRACT_LIMIT else Reenter
        try:
            self.engine.execute(kind(badge.id, underlying.symbol))
        except Refused:
            return
        self._requote(badge, underlying)

    def _lift(self, block: Block) -> None:
        if block in self.engine.blocks.standing:
            self.engine.blocks.lift(block)

    def _requote(self, badge: Badge, underlying: Underlying) -> None:
        for old in self._sent[badge, underlying].values():
            if old.trader.port not in self._online:
                continue
            quote = Quote(old.trader, old.book, old.bid, old.bid_size, old.ask, old.ask_size)
            quote.request_id = old.request_id
            self.engine.quote(quote)
            self.engine.settle()
