"""What a journal's venue was sent, what it answered and what it decided."""

from __future__ import annotations

from collections.abc import Iterator

from venuesim.control import STAFF
from venuesim.event_views import event_view, is_visible
from venuesim.inputs import Control, Login, Received, Restart, Shutdown
from venuesim.journal.recording import Recording
from venuesim.journal.traffic import Listener, Moment, moments
from venuesim.protocols.fix.message import FixMessage
from venuesim.protocols.fix.tags import MsgType
from venuesim.protocols.fix.validation import SESSION_MESSAGES
from venuesim.protocols.soup.framer import packet
from venuesim.scenario.transcript import Transcript, spell_command, spell_tags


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
    if isinstance(input, Received):
        for frame in input.frames:
            _request(moment.listeners[input.port], frame, now, transcript)
    elif isinstance(input, Login):
        transcript.say(now, f"connect {input.port}")
    elif isinstance(input, Control):
        transcript.say(now, spell_command(input.command))
    elif isinstance(input, Shutdown):
        transcript.say(now, "the server was stopped")
    elif isinstance(input, Restart):
        transcript.say(now, "the server recovered from this journal")
    for delivery in moment.deliveries:
        listener = moment.listeners[delivery.port]
        for message in listener.replies(delivery):
            _message(listener, "<", message, now, transcript, isinstance(input, Login))
            yield
    for event in events:
        if event.time >= now:
            transcript.event(now, event_view(event))
    yield


def _request(listener: Listener, frame: bytes, now: int, transcript: Transcript) -> None:
    if (message := listener.request(frame)) is not None:
        _message(listener, ">", message, now, transcript, False)
    elif frame == b"O":
        transcript.say(now, f"logout {listener.port}")
    elif frame != b"R":
        transcript.say(now, f"{listener.port:<6} > raw {packet(frame).hex()}")


def _message(
    listener: Listener, arrow: str, message: object, now: int, transcript: Transcript, opening: bool
) -> None:
    if not (isinstance(message, FixMessage) and message.type in SESSION_MESSAGES):
        transcript.message(now, listener.port, arrow, *listener.lexicon.show(message), opening)
    elif message.type != MsgType.HEARTBEAT:
        transcript.say(
            now, f"{listener.port:<6} {arrow} {spell_tags(message.type, message.fields)}"
        )
