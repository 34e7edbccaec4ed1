"""Sending orders or quotes while purged or killed, past a short grace.

Where the protocol announces the end of the block, two tries are a fault. Where it does not, a
client can only find out by trying, and may do that about once in each grace period.
"""

from __future__ import annotations

from dataclasses import dataclass

from venuesim.conduct.rule import Attempts, Rule, Said, Watched
from venuesim.engine.members import Block, Trader
from venuesim.engine.notices import Blocked, Connected, Purged, Rejected
from venuesim.engine.reasons import STAFF_ONLY, Cause
from venuesim.engine.timers import NEVER


@dataclass
class Episode:
    since: int
    told: list[Said]
    attempts: Attempts
    allowed: int


class SentWhileBlocked(Rule):
    name = "sent-while-blocked"
    harm = (
        "Nothing that it sends can trade, so it is out of the market while it acts as if it were "
        "in, and the exchange sees a firm that ignores its own risk controls."
    )
    remedy = (
        "Stop at the purge or the kill. Send again only after re-entry; where the protocol does "
        "not announce that, try one order every few seconds."
    )

    def __init__(self, port: Watched) -> None:
        super().__init__(port)
        self._episodes: dict[Block, Episode] = {}

    def see(self, happened: object) -> None:
        if isinstance(happened, Connected):
            self._episodes.clear()
        elif isinstance(happened, Purged) and happened.cause not in STAFF_ONLY:
            for block in self.port.engine.blocks.purges(happened.badge, happened.underlying):
                self._begin(block)
        elif isinstance(happened, Blocked):
            self._begin(happened.block)
        elif isinstance(happened, Rejected) and (standing := block_behind(happened)):
            self._begin(standing)
            self._count(standing)

    def _begin(self, block: Block) -> None:
        port, standing = self.port, self.port.engine.blocks.standing
        own = [trader for trader in port.traders if trader in block.traders]
        if block in self._episodes or not own or not port.session.online:
            return
        self._episodes = {each: old for each, old in self._episodes.items() if each in standing}
        grace = int(port.limits.grace)
        announced = self._is_announced(block, own[0])
        attempts = Attempts(NEVER if announced else 2 * grace, grace // 20)
        self._episodes[block] = Episode(
            port.time.now, port.reply(), attempts, allowed=1 if announced else 3
        )
        # Long enough to see a client that does not stop, so a drill knows when to go on.
        port.expect(7 * grace // 2, lambda: block not in standing, lambda: None)

    def _is_announced(self, block: Block, trader: Trader) -> bool:
        return trader.quotes or (block.cause in STAFF_ONLY and self.port.protocol.announces_kills)

    def _count(self, block: Block) -> None:
        port, episode = self.port, self._episodes.get(block)
        if episode is None or port.delay or port.split:
            return
        late = port.time.now - episode.since
        if late > port.limits.grace and episode.attempts.add(port.wall) > episode.allowed:
            evidence = episode.told + port.request() + port.reply()
            template = (
                "still sending {:duration} after it was blocked ({}); the grace is {:duration}"
            )
            self.report(evidence, template, late - late % 10**6, block.why, port.limits.grace)


def block_behind(rejected: Rejected) -> Block | None:
    """The purge or kill that an order or a quote was sent into."""
    if rejected.request is None:
        return None
    blocks = rejected.trader.blocks
    standing = blocks.get(None, []) + blocks.get(rejected.request.book.underlying, [])
    return next((block for block in standing if block.cause is not Cause.DISABLED), None)
