"""What a journal's venue was sent, what it answered and what it decided."""

from __future__ import annotations

from collections.abc import Iterator

from venuesim.analysis.traffic import Moment, PortReader, moments
from venuesim.core.control import STAFF
from venuesim.core.inputs import Control, Login, NewSession, Received, Restart, Shutdown
from venuesim.journal.format import Answer
from venuesim.journal.recording import Recording
from venuesim.protocols.client.traffic import Ending, Verbatim
from venuesim.scenario.transcript import Transcript, spell_command
from venuesim.views.events import event_view, is_visible


def transcribe(recording: Recording, verbose: bool = False) -> Iterator[str]:
    """A line at a time, as the journal is read."""
    transcript = Transcript(verbose)
    for moment in moments(recording):
        for _ in _narrate(moment, transcript):
            yield from transcript.lines
            transcript.lines.clear()


def _narrate(moment: Moment, transcript: Transcript) -> Iterator[None]:
    """Pauses after each reply, since a login can ask for the whole day's again."""
    input, now = moment.entry.input, moment.venue.engine.now
    events = [
        event for _, event in moment.venue.log.since(moment.last_event) if is_visible(event, STAFF)
    ]
    # Timers that were due before the input came.
    for event in events:
        if event.time < now:
            transcript.event(event.time, event_view(event))
    if isinstance(input, Received) and input.port in moment.readers:
        reader = moment.readers[input.port]
        for request in reader.traffic.requests(input.frames):
            _message(reader, ">", request, now, transcript, False)
    elif isinstance(input, Login):
        transcript.say(now, f"connect {input.port}")
    elif isinstance(input, Control):
        transcript.say(now, spell_command(input.command))
    elif isinstance(input, Shutdown):
        transcript.say(now, "the server was stopped")
    elif isinstance(input, Restart):
        transcript.say(now, "the server recovered from this journal")
    elif isinstance(input, NewSession):
        transcript.say(now, f"the journal was migrated, and the session became {input.name}")
    if moment.difference is not None:
        exact = isinstance(moment.entry.answer, Answer)
        shown = "replies are as they were sent" if exact else "format 1 does not hold what was sent"
        transcript.say(now, f"! {moment.difference}; {shown}")
    for delivery in moment.deliveries:
        reader = moment.readers[delivery.port]
        for message in reader.traffic.replies(delivery.chunks()):
            _message(reader, "<", message, now, transcript, isinstance(input, Login))
            yield
    for event in events:
        if event.time >= now:
            transcript.event(now, event_view(event))
    yield


def _message(
    reader: PortReader, arrow: str, message: object, now: int, transcript: Transcript, opening: bool
) -> None:
    if message is Ending.LOGOUT:
        transcript.say(now, f"logout {reader.port}")
    elif isinstance(message, Verbatim):
        transcript.say(now, f"{reader.port:<6} {arrow} {message.words}")
    else:
        transcript.message(now, reader.port, arrow, *reader.text_form.show(message), opening)
