"""A recording's inputs given to a venue with other settings, and how each badge fares."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from venuesim.analysis.held import HeldSettings
from venuesim.analysis.reentry import PROTECTIONS, Reentry, StandIn
from venuesim.config.amendments import Amendment
from venuesim.config.reading import Setup, amend, with_hooks_from_here
from venuesim.core.inputs import AnyInput, Control, Tick
from venuesim.engine.blocks import TRIGGERS
from venuesim.engine.book import Underlying
from venuesim.engine.events import Executed
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import Market
from venuesim.engine.members import Badge
from venuesim.engine.notices import Blocked, Notice, Purged, Reentered, Unblocked
from venuesim.engine.reasons import Cause
from venuesim.engine.units import InputError
from venuesim.flow.simulated import is_simulated
from venuesim.journal.recording import Recording

# A badge and a class, or a badge and None for all of its classes together.
Subject = tuple[str, str | None]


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
    # Each badge that quoted or traded options, and each class in which it did.
    scores: dict[Subject, Score]
    simulated: list[str]
    # Recorded control commands that these settings made the venue refuse.
    refused: int


class Trial:
    def __init__(self, setup: Setup, amendments: Sequence[Amendment]) -> None:
        """Raises InputError for settings that cannot be tried, so before any run begins."""
        amended = Setup(amend(setup.config, amendments), setup.folder)
        self._setup = with_hooks_from_here(amended, amendments)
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
        simulated = [id for id, badge in venue.engine.badges.items() if is_simulated(badge)]
        return Run(self._amendments, tally.finish(), simulated, refused)


class Tally(Hook):
    def __init__(self) -> None:
        self._scores: dict[Subject, Score] = defaultdict(Score)
        self._out: set[Subject] = set()
        self._counted_to = 0

    def covers(self, underlying: Underlying) -> bool:
        return underlying.market is Market.OPTIONS

    def after_fills(self, fills: list[Executed]) -> None:
        for fill in fills:
            if (badge := fill.order.trader.badge) and not fill.book.legs:
                for subject in _subjects(badge, fill.book.underlying):
                    self._scores[subject].contracts += fill.quantity

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, Purged) and notice.cause in TRIGGERS:
            for subject in _subjects(notice.badge, notice.underlying):
                score = self._scores[subject]
                score.purges += 1
                if score.first_purge is None:
                    score.first_purge = notice.time
        elif isinstance(notice, Blocked) and notice.block.cause is Cause.MULTI_TRIGGER:
            for badge in notice.block.badges():
                for subject in _subjects(badge, None):
                    self._scores[subject].multi_triggers += 1
        if isinstance(notice, Purged | Reentered | Blocked | Unblocked):
            # A timer for this instant runs once the rules, too, have acted on the notice.
            self.engine.set_timer(notice.time, self._count_time_out)

    def finish(self) -> dict[Subject, Score]:
        self._count_time_out()
        badges = self.engine.badges
        quoted = [each for b in badges.values() if b.quoting_times for each in _subjects(b, None)]
        return {each: self._scores[each] for each in [*quoted, *self._scores] if each[0] in badges}

    def _count_time_out(self) -> None:
        now = self.engine.now
        for subject in self._out:
            self._scores[subject].time_out += now - self._counted_to
        self._out = {
            subject
            for block in self.engine.blocks.standing
            if block.cause in PROTECTIONS
            for badge in block.badges()
            for subject in _subjects(badge, block.underlying)
        }
        self._counted_to = now


def _subjects(badge: Badge, underlying: Underlying | None) -> list[Subject]:
    """The scores that something in one class goes into; with None, in all that the badge quotes."""
    classes = [underlying] if underlying else list(badge.quoting_times)
    return [(badge.id, None), *((badge.id, each.symbol) for each in classes)]
