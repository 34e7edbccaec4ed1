"""Taking interest out of the market, keeping it out, and letting it back in."""

from __future__ import annotations

from typing import Final

from venuesim.engine.book import Underlying
from venuesim.engine.floor import Floor
from venuesim.engine.instruments import Market
from venuesim.engine.listings import Listings
from venuesim.engine.members import Badge, Block, Trader
from venuesim.engine.notices import Blocked, Purged, Reentered, Unblocked
from venuesim.engine.reasons import (
    STAFF_ONLY,
    CancelReason,
    Category,
    Cause,
    Refused,
    Rejection,
    Why,
)

# Gravest first: where blocks stack, a client is told of the one that is hardest to lift.
_REJECTIONS: Final = {
    Cause.EXPOSURE: Category.EXPOSURE,
    Cause.KILL: Category.KILLED,
    Cause.MULTI_TRIGGER: Category.MULTI_TRIGGER,
    Cause.CONTRACT_LIMIT: Category.REPLENISH,
    Cause.DISABLED: Category.DISABLED,
    Cause.THRESHOLD: Category.REENTRY,
    Cause.REQUESTED: Category.REENTRY,
    Cause.DISCONNECT: Category.REENTRY,
}
_GRAVITY: Final = list(_REJECTIONS)
# The purges that count towards the multi-trigger threshold.
TRIGGERS: Final = (Cause.THRESHOLD, Cause.CONTRACT_LIMIT)


def blocked(trader: Trader, underlying: Underlying | None) -> Rejection | None:
    """The rejection that a trader's new interest gets, if it is blocked there or everywhere."""
    blocks = trader.blocks.get(None, []) + trader.blocks.get(underlying, [])
    if not blocks:
        return None
    block = min(blocks, key=lambda block: _GRAVITY.index(block.cause))
    why = Why(block.why.rule, "blocked since {:time}; {}", block.since, who_lifts(block))
    return Rejection(_REJECTIONS[block.cause], why)


def refuse_if_blocked(trader: Trader) -> None:
    """For a request that is no order, such as one to define a strategy."""
    if rejection := blocked(trader, None):
        raise Refused(rejection.category, rejection.why)


def refuse_if_killed(trader: Trader) -> None:
    """For a request that would loosen a protection, which other ports may still rely on."""
    if any(block.cause in (Cause.KILL, Cause.EXPOSURE) for block in trader.blocks.get(None, [])):
        refuse_if_blocked(trader)


def who_lifts(block: Block) -> str:
    if block.cause in STAFF_ONLY:
        return "only exchange staff can allow re-entry"
    if block.cause is Cause.DISABLED:
        return "the client can enable order entry again"
    counter = block.cause is Cause.CONTRACT_LIMIT
    if block.badge is not None and not any(trader.quotes for trader in block.badge.traders):
        command = "replenish" if counter else "reenter"
        return f"it has no SQF port to re-enter on, so its firm must give the {command} command"
    if counter:
        return "the market maker must reset the counter in full"
    return "the market maker must send its re-entry indicator"


class Blocks:
    def __init__(self, floor: Floor, listings: Listings) -> None:
        self._floor = floor
        self._listings = listings
        # Oldest first, each with its place in that order.
        self.standing: dict[Block, int] = {}
        self._added = 0

    def purge(self, badge: Badge, underlying: Underlying, cause: Cause, why: Why) -> None:
        """Canceled follows for each OTTO order, then Purged. A disconnect spares the orders."""
        if underlying.market is not Market.OPTIONS:
            raise ValueError(f"{underlying.symbol} is a stock; only option classes are purged")
        standing = [block.cause for block in self.purges(badge, underlying)]
        if cause is Cause.THRESHOLD and any(other in TRIGGERS for other in standing):
            # One purge is one trigger, however many rules call for it.
            return
        traders = [each for each in badge.traders if each.quotes or cause is not Cause.DISCONNECT]
        reason = CancelReason.REQUESTED if cause is Cause.REQUESTED else CancelReason.SUPERVISORY
        self._remove(traders, underlying, reason, why)
        block = Block(cause, why, badge.firm, traders, underlying, badge)
        # Blocks are found through their traders, so one that had none could never be lifted.
        if traders and cause not in standing:
            self._add(block)
        self._announce_purge(block, badge, underlying)

    def purges(self, badge: Badge, underlying: Underlying) -> list[Block]:
        """The badge's standing purges in that class."""
        found = [block for trader in badge.traders for block in trader.blocks.get(underlying, [])]
        return list(dict.fromkeys(found))

    def holding(self, traders: list[Trader]) -> list[Block]:
        """The blocks that stand against any of these traders, oldest first."""
        found = {block for trader in traders for each in trader.blocks.values() for block in each}
        return sorted(found, key=lambda block: self.standing[block])

    def check_reentry(self, badge: Badge, underlying: Underlying, full_reset: bool) -> None:
        """Refuse a market maker's own request while a block stands that it cannot lift."""
        origin = self._floor.origin
        lifts = [Category.REENTRY, Category.REPLENISH] if full_reset else [Category.REENTRY]
        # The indicator is for the badge's quoting ports, and for any other that is purged.
        concerned = [each for each in badge.traders if each.quotes or underlying in each.blocks]
        traders = [origin.trader] if origin else concerned or badge.traders
        rejections = [blocked(trader, underlying) for trader in traders]
        barred = [each for each in rejections if each and each.category not in lifts]
        # A kill of one of its ports does not keep the rest of a badge from re-entering.
        if barred and len(barred) == len(traders):
            raise Refused(barred[0].category, barred[0].why)

    def reenter(self, badge: Badge, underlying: Underlying) -> None:
        self.clear_purges(badge, underlying)
        free = _free(badge.traders, underlying)
        self._floor.notify(Reentered(badge, underlying, False, self._floor.origin, free))

    def clear_purges(self, badge: Badge, underlying: Underlying) -> None:
        for block in self.purges(badge, underlying):
            self._discard(block)

    def impose(self, block: Block) -> None:
        """Block traders in every underlying. All but a client's own disable also remove.

        Canceled follows for each order, Purged for each quoting badge and class, then Blocked.
        """
        if block.cause in STAFF_ONLY:
            self._remove(block.traders, None, CancelReason.KILLED, block.why)
            for badge in _quoting_badges(block.traders):
                for underlying in self._listings.classes.values():
                    self._announce_purge(block, badge, underlying)
        # The same request again is acknowledged again, but one lift undoes both.
        for other in block.traders[0].blocks.get(None, []):
            if (other.cause, other.traders, other.parts) == (
                block.cause,
                block.traders,
                block.parts,
            ):
                block.since = other.since
                break
        else:
            self._add(block)
        self._floor.notify(Blocked(block, self._floor.origin, block.traders))

    def set_disabled(self, trader: Trader, disabled: bool) -> None:
        """A client's own switch for new orders. It cancels nothing, and never lifts a kill."""
        if disabled:
            why = Why("order entry", "disabled by {}", trader.port)
            self.impose(Block(Cause.DISABLED, why, trader.firm, [trader]))
            return
        for block in list(trader.blocks.get(None, [])):
            if block.cause is Cause.DISABLED:
                self.lift(block)

    def lift(self, block: Block) -> None:
        """Reentered follows for each badge and class that can be quoted again; then Unblocked."""
        self._discard(block)
        if block.cause is Cause.MULTI_TRIGGER:
            # The purges that led to it need no re-entry indicator of their own.
            for badge in block.badges():
                for underlying in self._listings.classes.values():
                    self.clear_purges(badge, underlying)
        self._announce_lift(block)

    def lift_parts(self, block: Block, parts: list[list[Trader]]) -> None:
        """Re-admit some of the identifiers that a kill named."""
        remaining = [part for part in block.parts if part not in parts]
        held = {trader for part in remaining for trader in part}
        if not held:
            self.lift(block)
            return
        lifted = [trader for trader in block.traders if trader not in held]
        block.parts, block.traders = remaining, [each for each in block.traders if each in held]
        for trader in lifted:
            _release(trader, block)
        if lifted:
            self._announce_lift(
                Block(block.cause, block.why, block.firm, lifted, since=block.since)
            )

    def _announce_lift(self, block: Block) -> None:
        by_staff = block.cause in STAFF_ONLY
        freed = [
            trader
            for trader in block.traders
            if all((other.cause in STAFF_ONLY) != by_staff for other in trader.blocks.get(None, []))
        ]
        for badge in _quoting_badges(freed):
            quoting = [trader for trader in freed if trader.quotes and trader.badge is badge]
            for underlying in self._listings.classes.values():
                if _free(quoting, underlying):
                    free = _free(badge.traders, underlying)
                    self._floor.notify(Reentered(badge, underlying, True, None, free))
        self._floor.notify(Unblocked(block, freed))

    def _remove(
        self, traders: list[Trader], underlying: Underlying | None, reason: CancelReason, why: Why
    ) -> None:
        for trader in traders:
            for order in trader.open_orders(underlying):
                self._floor.cancel(order, reason, why)

    def _announce_purge(self, block: Block, badge: Badge, underlying: Underlying) -> None:
        sequence = block.sequences[badge, underlying] = underlying.next_sequence()
        origin = self._floor.origin if block.cause is Cause.REQUESTED else None
        self._floor.notify(Purged(badge, underlying, block.cause, block.why, sequence, origin))

    def _add(self, block: Block) -> None:
        block.since = self._floor.now
        self._added += 1
        self.standing[block] = self._added
        for trader in block.traders:
            trader.blocks.setdefault(block.underlying, []).append(block)

    def _discard(self, block: Block) -> None:
        del self.standing[block]
        for trader in block.traders:
            _release(trader, block)


def _release(trader: Trader, block: Block) -> None:
    trader.blocks[block.underlying].remove(block)
    if not trader.blocks[block.underlying]:
        del trader.blocks[block.underlying]


def _free(traders: list[Trader], underlying: Underlying) -> list[Trader]:
    return [trader for trader in traders if blocked(trader, underlying) is None]


def _quoting_badges(traders: list[Trader]) -> list[Badge]:
    return list(dict.fromkeys(each.badge for each in traders if each.quotes and each.badge))
