"""A recording's inputs given to a venue with other settings, and how each badge fares."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from venuesim.analysis.held import HeldSettings
from venuesim.analysis.reentry import PROTECTIONS, Reentry, StandIn
from venuesim.config.amendments import Amendment
from venuesim.config.reading import Setup, amend
from venuesim.core.inputs import AnyInput, Control, Tick
from venuesim.engine.blocks import TRIGGERS
from venuesim.engine.book import Underlying
from venuesim.engine.events import Executed
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import Market
from venuesim.engine.notices import Blocked, Notice, Purged, Reentered, Unblocked
from venuesim.engine.reasons import Cause
from venuesim.engine.units import InputError
from venuesim.journal.recording import Recording


@dataclass
class Score:
    purges: int = 0
    multi_triggers: int = 0
    contracts: int = 0
    # How long a protection kept the badge out of at least one class.
    time_out: int = 0
    first_purge: int | None = None


@dataclass
class Run:
    amendments: Sequence[Amendment]
    # Each badge that quoted or traded options.
    scores: dict[str, Score]
    # Recorded control commands that these settings made the venue refuse.
    refused: int


class Trial:
    def __init__(self, setup: Setup, amendments: Sequence[Amendment]) -> None:
        """Raises InputError for settings that cannot be tried, so before any run begins."""
        self._setup = Setup(amend(setup.config, amendments), setup.folder)
        self._amendments = amendments
        if gone := sorted(set(setup.config.ports()) - set(self._setup.config.ports())):
            raise InputError(f"--set cannot remove port {gone[0]}, which the recording may use")

    def run(self, recording: Recording, reentry: Reentry) -> Run:
        held = HeldSettings(self._setup.config, self._amendments)
        tally, stand_in = Tally(), StandIn(reentry)
        refused = wall = 0
        venue = replace(recording, setup=self._setup).venue(observers=[held, tally, stand_in])
        for entry in recording.entries:
            input: AnyInput = entry.input
            if isinstance(input, Control):
                input = held.overrule(input) or Tick()
            seen, wall = venue.log.last_id, entry.wall
            try:
                venue.apply(input, entry.now, wall)
            except InputError:
                refused += 1
            if reentry.delay is not None:
                stand_in.follow(event for _, event in venue.log.since(seen))
        # What is due in the last instant is still waiting on its timers.
        venue.apply(Tick(), venue.engine.now, wall)
        return Run(self._amendments, tally.finish(), refused)


class Tally(Hook):
    def __init__(self) -> None:
        self._scores: dict[str, Score] = defaultdict(Score)
        self._out: list[str] = []
        self._counted_to = 0

    def covers(self, underlying: Underlying) -> bool:
        return underlying.market is Market.OPTIONS

    def after_fills(self, fills: list[Executed]) -> None:
        for fill in fills:
            if (badge := fill.order.trader.badge) and not fill.book.legs:
                self._scores[badge.id].contracts += fill.quantity

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Purged) and notice.cause in TRIGGERS:
            score = self._scores[notice.badge.id]
            score.purges += 1
            if score.first_purge is None:
                score.first_purge = notice.time
        elif isinstance(notice, Blocked) and notice.block.cause is Cause.MULTI_TRIGGER:
            for badge in notice.block.badges():
                self._scores[badge.id].multi_triggers += 1
        if isinstance(notice, Purged | Reentered | Blocked | Unblocked):
            # A timer for this instant runs once the rules, too, have acted on the notice.
            self.engine.set_timer(notice.time, self._count_time_out)

    def finish(self) -> dict[str, Score]:
        self._count_time_out()
        badges = self.engine.badges
        return {
            id: self._scores[id] for id in badges if id in self._scores or badges[id].quoting_times
        }

    def _count_time_out(self) -> None:
        now = self.engine.now
        for id in self._out:
            self._scores[id].time_out += now - self._counted_to
        blocks = [block for block in self.engine.blocks.standing if block.cause in PROTECTIONS]
        self._out = list(dict.fromkeys(badge.id for block in blocks for badge in block.badges()))
        self._counted_to = now
