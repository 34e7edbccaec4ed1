"""The run report: one page that needs nothing but a browser."""

from __future__ import annotations

from dataclasses import dataclass

from venuesim.analysis.pages import template
from venuesim.analysis.plot import FRAME, Plot
from venuesim.analysis.timeline import Subject, Timeline, kind_of
from venuesim.core.inputs import Tick
from venuesim.engine.engine import Engine
from venuesim.flow.history import History
from venuesim.journal.recording import Recording, rerun
from venuesim.views.events import event_view

MAX_SECTIONS = 24
MAX_ROWS = 500


@dataclass
class Section:
    subject: Subject
    plots: list[Plot]
    unmarked: int


@dataclass
class Quoting:
    subject: Subject
    trading_time: int
    any_series: int
    per_series: int


def watch(recording: Recording) -> Timeline:
    timeline, wall = Timeline(), 0
    venue = recording.venue(observers=[timeline])
    for repeated in rerun(venue, recording):
        wall = repeated.entry.wall
        if repeated.difference:
            timeline.note_difference(str(repeated.difference))
    # The last instant's samples are still waiting on their timers.
    venue.apply(Tick(), venue.engine.now, wall)
    return timeline


def render_report(title: str, recording: Recording, problem: str = "") -> str:
    """`problem` is why the run stopped early, if it did."""
    timeline = watch(recording)
    clock = recording.config.clock
    start, end = int(clock.start), timeline.engine.now
    sections, quoting = _sections(timeline, start, end), _quoting(timeline.engine)
    return template("venuesim.analysis", "report.html").render(
        title=title,
        problem=problem,
        departures=[
            each.departure() for each in timeline.engine.pipeline.hooks if isinstance(each, History)
        ],
        date=clock.date,
        start=start,
        end=end,
        frame=FRAME,
        timeline=timeline,
        decisions=[event_view(notice) | {"kind": kind_of(notice)} for notice in timeline.decisions],
        sections=sections,
        quoting=quoting,
        max_sections=MAX_SECTIONS,
        max_rows=MAX_ROWS,
    )


def _sections(timeline: Timeline, start: int, end: int) -> list[Section]:
    """The most breached come first, since a large venue has more than the page shows."""
    sections = []
    for subject, traces in timeline.traces.items():
        marks = timeline.marks[subject]
        plots = [
            Plot(rule, trace, marks, start, end)
            for rule, trace in traces.items()
            if any(point.limit for point in trace.points)
        ]
        if plots:
            sections.append(Section(subject, plots, timeline.mark_counts[subject] - len(marks)))
    breaches = timeline.purges["breach"]
    return sorted(sections, key=lambda each: (-breaches[each.subject], each.subject))


def _quoting(engine: Engine) -> list[Quoting]:
    rows = []
    for badge in engine.badges.values():
        for underlying, quoting_time in badge.quoting_times.items():
            any_series, all_series = quoting_time.times(engine.now)
            rows.append(
                Quoting(
                    (badge.id, underlying.symbol),
                    underlying.trading_time(engine.now),
                    any_series,
                    all_series // max(len(underlying.books), 1),
                )
            )
    return rows
