"""A journal as a scenario, which expects what the journal's clients were sent."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import tomli_w

from venuesim.analysis.traffic import Moment, PortReader, moments
from venuesim.config.files import create, way_to
from venuesim.config.reading import Setup, load
from venuesim.core.inputs import Control, Login, LoginRefused, Received, Restart, Shutdown
from venuesim.engine.units import InputError, format_time
from venuesim.journal.recording import Recording
from venuesim.journal.settings import public_settings
from venuesim.protocols.client.traffic import Ending, Verbatim
from venuesim.protocols.codec.text import Fields, brief, quoted, spell
from venuesim.scenario.transcript import REFERENCE_DATA, spell_command
from venuesim.scenario.verbs import USAGE

# The other faults harm only the line. What that did to the venue is recorded as a disconnect.
_VENUE_FAULTS = ("reject_orders", "clear")


def export(recording: Recording, journal: Path, path: Path) -> list[Path]:
    """Write the scenario, and its venue if that is not the demo. Gives the files written."""
    venue_path = venue_file_of(path)
    config = recording.config
    settings = _venue_settings(Setup(config, recording.setup.folder), path.parent)
    own, demo = (public_settings(each, defaults=True) for each in (config, load().config))
    lines = [f"# Exported from {quoted(journal.name)}. It expects what the clients were sent.", ""]
    if recording.carry:
        lines[1:1] = ["# The orders, blocks and limits that the day before handed on are not here."]
    files = {}
    if {**own, "seed": 0} != {**demo, "seed": 0}:
        files[venue_path] = tomli_w.dumps(settings)
        lines.append(f"venue {venue_path.name}")
    elif seed := config.seed:
        lines.append(f"set seed = {seed}")
    script = _Script(int(config.clock.start))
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
    """A hook's file, or a history, is named from where the venue file is to be."""
    settings = public_settings(setup.config)
    for hook in settings.get("hook", []):
        source, _, name = hook["class"].rpartition(":")
        file = setup.folder / (source if source.endswith(".py") else f"{source}.py")
        if file.is_file():
            hook["class"] = f"{way_to(file, folder)}:{name}"
    if "history" in settings:
        settings["history"]["file"] = way_to(Path(settings["history"]["file"]), folder)
    return settings


class _Script:
    def __init__(self, start: int) -> None:
        self._time = start
        self._online: set[str] = set()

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
            yield from self._requests(moment, input)
        elif isinstance(input, Control) and input.command["type"] != "set_clock":
            on_line = (
                input.command["type"] == "fault" and input.command["kind"] not in _VENUE_FAULTS
            )
            yield ("# " if on_line else "") + spell_command(input.command)
            if input.command["type"] == "next_day":
                self._online.clear()
        elif isinstance(input, Restart) or (isinstance(input, Shutdown) and self._online):
            self._online.clear()
            yield "restart"

    def _login(self, moment: Moment, login: Login) -> str:
        port = login.port
        if port not in moment.venue.online:
            return f"# A login to {port} was turned down by its session."
        self._online.add(port)
        options = moment.readers[port].traffic.login_to_repeat(login.frame)
        return " ".join(["connect", port, *options])

    def _requests(self, moment: Moment, received: Received) -> Iterator[str]:
        port, reader = received.port, moment.readers[received.port]
        closing = next((each.closing for each in moment.deliveries if each.port == port), "")
        by_name = partial(_by_name, moment, reader)
        for request in reader.traffic.requests_to_repeat(received.frames, closing, by_name):
            if isinstance(request, Verbatim):
                yield f"{port} > {request.words}"
            else:
                self._online.remove(port)
                yield f"logout {port}" if request is Ending.LOGOUT else f"{port} < closed"

    def _expectations(self, moment: Moment) -> Iterator[str]:
        """Feeds are left out: they would bury the rest."""
        for delivery in moment.deliveries:
            reader = moment.readers[delivery.port]
            if reader.protocol.feed or reader.protocol.snapshot_of:
                continue
            for message in reader.traffic.replies_to_expect(delivery.chunks()):
                name, fields = reader.text_form.show(message)
                if name not in REFERENCE_DATA or not isinstance(moment.entry.input, Login):
                    yield f"{reader.port} < {spell(name, _repeatable(reader, name, fields))}"

    def _endings(self, moment: Moment) -> Iterator[str]:
        for delivery in moment.deliveries:
            if delivery.closing and delivery.port in self._online:
                self._online.remove(delivery.port)
                yield f"disconnect {delivery.port}  # {ascii(delivery.closing)[1:-1]}"


def _repeatable(reader: PortReader, name: str, fields: Fields) -> Fields:
    """A reply can echo nonsense from its request, which no expectation could spell."""
    kept: Fields = {}
    for field, value in brief(fields).items():
        with suppress(InputError):
            spelled = reader.text_form.standardize(name, {field: value})
            if field not in reader.traffic.UNREPEATABLE and spelled == {field: value}:
                kept |= spelled
    return kept


def _by_name(
    moment: Moment, reader: PortReader, message: object, is_same: Callable[[object], bool]
) -> str | None:
    """The shortest spelling from which a scenario would build this very message."""
    port, text_form = moment.venue.ports.gateways[reader.port].port, reader.text_form
    badge = port.traders[0].badge if port.traders else None
    verbs = reader.protocol.verbs(text_form.catalog, port.firm.id, badge.id if badge else "")
    name, fields = text_form.show(message)
    for given in (brief(fields), fields) if name not in USAGE else ():
        with suppress(InputError):
            if is_same(text_form.build(name, verbs.defaults(name) | given)):
                return spell(name, given)
    return None
