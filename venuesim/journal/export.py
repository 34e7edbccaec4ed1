"""A journal as a scenario, which expects what the journal's clients were sent."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from venuesim.config.reading import Setup, load
from venuesim.engine.units import InputError, format_time
from venuesim.files import create, way_to
from venuesim.inputs import Control, Login, LoginRefused, Received, Restart, Shutdown
from venuesim.journal.recording import Recording, public_settings
from venuesim.journal.traffic import Listener, Moment, moments
from venuesim.protocols.fix.message import Field, FixMessage, decode, parse_timestamp
from venuesim.protocols.fix.tags import MsgType, Tag
from venuesim.protocols.fix.validation import SESSION_MESSAGES
from venuesim.protocols.lexicon import Fields
from venuesim.protocols.soup.framer import LOGIN, packet
from venuesim.protocols.wire import encode
from venuesim.scenario.parser import quoted
from venuesim.scenario.transcript import REFERENCE_DATA, brief, spell, spell_command, spell_tags
from venuesim.scenario.verbs import USAGE

# The scenario's own client supplies these.
_ENVELOPE = (
    Tag.MSG_SEQ_NUM,
    Tag.SENDER_COMP_ID,
    Tag.TARGET_COMP_ID,
    Tag.SENDING_TIME,
    Tag.POSS_DUP_FLAG,
    Tag.ORIG_SENDING_TIME,
)
# These follow the client's heartbeats and real time, which a scenario does not repeat.
_UNREPEATABLE = ("ref_seq_num",)
# The other faults harm only the line. What that did to the venue is recorded as a disconnect.
_VENUE_FAULTS = ("reject_orders", "clear")


def export(recording: Recording, journal: Path, path: Path) -> list[Path]:
    """Write the scenario, and its venue if that is not the demo. Gives the files written."""
    venue_path = venue_file_of(path)
    settings = _venue_settings(recording.setup, path.parent)
    demo = public_settings(load().config)
    lines = [f"# Exported from {quoted(journal.name)}. It expects what the clients were sent.", ""]
    files = {}
    if {**settings, "seed": 0} != {**demo, "seed": 0}:
        files[venue_path] = tomli_w.dumps(settings)
        lines.append(f"venue {venue_path.name}")
    elif seed := recording.setup.config.seed:
        lines.append(f"set seed = {seed}")
    script = _Script(int(recording.setup.config.clock.start))
    for moment in moments(recording):
        lines += script.follow(moment)
    files[path] = "\n".join(lines).rstrip() + "\n"
    for each, text in files.items():
        with create(each) as file:
            file.write(text.encode())
    return list(reversed(files))


def venue_file_of(scenario: Path) -> Path:
    return scenario.with_suffix(".venue.toml")


def _venue_settings(setup: Setup, folder: Path) -> dict[str, Any]:
    """A hook's file is named from where the venue file is to be."""
    settings = public_settings(setup.config)
    for hook in settings.get("hook", []):
        source, _, name = hook["class"].rpartition(":")
        file = setup.folder / (source if source.endswith(".py") else f"{source}.py")
        if file.is_file():
            hook["class"] = f"{way_to(file, folder)}:{name}"
    return settings


class _Script:
    def __init__(self, start: int) -> None:
        self._time = start
        self._online: set[str] = set()
        # The FIX sequence numbers seen, by port and direction. A resend is not a new message.
        self._numbers: dict[tuple[str, str], set[int | None]] = defaultdict(set)

    def follow(self, moment: Moment) -> list[str]:
        lines = [*self._actions(moment), *self._endings(moment), *self._expectations(moment)]
        now, input = moment.venue.engine.now, moment.entry.input
        if now > self._time and (lines or isinstance(input, Control)):
            self._time = now
            return ["", f"at {format_time(now)}", *lines]
        return lines

    def _actions(self, moment: Moment) -> Iterator[str]:
        input = moment.entry.input
        if isinstance(input, Login):
            yield self._login(moment, input)
        elif isinstance(input, LoginRefused):
            yield f"# A login to {input.port} was refused: {input.reason}."
        elif isinstance(input, Received) and input.port in self._online:
            closing = next((d.closing for d in moment.deliveries if d.port == input.port), "")
            listener = moment.listeners[input.port]
            requests = self._fix_requests if listener.protocol == "fix" else self._soup_requests
            yield from requests(moment, listener, input.frames, closing)
        elif isinstance(input, Control) and input.command["type"] != "set_clock":
            on_line = (
                input.command["type"] == "fault" and input.command["kind"] not in _VENUE_FAULTS
            )
            yield ("# " if on_line else "") + spell_command(input.command)
        elif isinstance(input, Restart) or (isinstance(input, Shutdown) and self._online):
            self._online.clear()
            yield "restart"

    def _login(self, moment: Moment, login: Login) -> str:
        port = login.port
        if port not in moment.venue.online:
            return f"# A login to {port} was turned down by its session."
        self._online.add(port)
        if moment.listeners[port].protocol == "fix":
            self._notice_reset(port, decode(login.frame))
            return f"connect {port}"
        wanted = int(LOGIN.salvage(login.frame).sequence.strip(" \0") or "0")
        # Any number past the end of the stream asks for nothing old, however large it is.
        return f"connect {port} sequence={min(wanted, 10**17)}"

    def _soup_requests(
        self, moment: Moment, listener: Listener, frames: list[bytes], closing: str
    ) -> Iterator[str]:
        port = listener.port
        logs_out = closing == "logged out"
        if closing and not logs_out:
            # One of these ended the session, and the venue never looked at the rest.
            yield f"{port} > raw {b''.join(map(packet, frames)).hex()}"
            yield f"{port} < closed"
        else:
            for frame in frames[: frames.index(b"O")] if logs_out else frames:
                if frame != b"R":
                    words = _by_name(moment, listener, listener.request(frame), frame)
                    yield f"{port} > {words or f'raw {packet(frame).hex()}'}"
            if logs_out:
                yield f"logout {port}"
        if closing:
            self._online.remove(port)

    def _fix_requests(
        self, moment: Moment, listener: Listener, frames: list[bytes], closing: str
    ) -> Iterator[str]:
        port, messages = listener.port, [decode(frame) for frame in frames]
        if closing and all(each.type != MsgType.LOGOUT for each in messages):
            # The last broke a rule of the session, which the scenario's client never does.
            messages.pop()
        for message in messages:
            self._notice_reset(port, message)
            if message.type == MsgType.LOGOUT:
                break
            if self._is_new(port, ">", message):
                fields = [field for field in message.fields if field[0] not in _ENVELOPE]
                words = _by_name(moment, listener, FixMessage(message.type, fields), b"")
                yield f"{port} > {words or spell_tags(message.type, fields)}"

    def _expectations(self, moment: Moment) -> Iterator[str]:
        """Feeds are left out: they would bury the rest."""
        for delivery in moment.deliveries:
            port, listener = delivery.port, moment.listeners[delivery.port]
            if listener.protocol in moment.venue.ports.feeds:
                continue
            for message in listener.replies(delivery):
                if isinstance(message, FixMessage) and not self._is_new(port, "<", message):
                    continue
                name, fields = listener.lexicon.show(message)
                if name not in REFERENCE_DATA or not isinstance(moment.entry.input, Login):
                    yield f"{port} < {spell(name, _repeatable(listener, name, fields))}"

    def _endings(self, moment: Moment) -> Iterator[str]:
        for delivery in moment.deliveries:
            if delivery.closing and delivery.port in self._online:
                self._online.remove(delivery.port)
                yield f"disconnect {delivery.port}  # {ascii(delivery.closing)[1:-1]}"

    def _notice_reset(self, port: str, message: FixMessage) -> None:
        if message.type == MsgType.LOGON and message.get(Tag.RESET_SEQ_NUM_FLAG) == "Y":
            self._numbers[port, ">"].clear()
            self._numbers[port, "<"].clear()

    def _is_new(self, port: str, arrow: str, message: FixMessage) -> bool:
        """Whether it is for the application, and is here for the first time."""
        seen, number = self._numbers[port, arrow], message.number(Tag.MSG_SEQ_NUM)
        about = message.get(Tag.REF_MSG_TYPE) if message.type == MsgType.REJECT else message.type
        if about in SESSION_MESSAGES or number in seen:
            return False
        seen.add(number)
        return True


def _repeatable(listener: Listener, name: str, fields: Fields) -> Fields:
    """A reply can echo nonsense from its request, which no expectation could spell."""
    kept: Fields = {}
    for field, value in brief(fields).items():
        with suppress(InputError):
            spelled = listener.lexicon.standardize(name, {field: value})
            if field not in _UNREPEATABLE and spelled == {field: value}:
                kept |= spelled
    return kept


def _by_name(moment: Moment, listener: Listener, message: Any, frame: bytes) -> str | None:
    """The shortest spelling from which a scenario would build this very message."""
    if message is None:
        return None
    port = moment.venue.ports.gateways[listener.port].port
    badge = port.traders[0].badge
    composer = listener.dialect.composer(
        listener.lexicon.catalog, port.firm.id, badge.id if badge else ""
    )
    name, fields = listener.lexicon.show(message)
    for given in (brief(fields), fields) if name not in USAGE else ():
        try:
            built = listener.lexicon.build(name, composer.defaults(name) | given)
        except InputError:
            continue
        if listener.protocol == "fix":
            same = _gist(built) == _gist(message)
        else:
            same = encode(built) == frame[1:]
        if same:
            return spell(name, given)
    return None


def _gist(message: FixMessage) -> list[Field]:
    """Without the order of its tags, or a TransactTime that the scenario's client would add."""
    kept = [
        (tag, value)
        for tag, value in message.fields
        if tag != Tag.TRANSACT_TIME or parse_timestamp(value) is None
    ]
    return sorted(kept, key=lambda field: field[0])
