"""A day's inputs as they were recorded, and a venue run again from them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from msgspec import structs

from venuesim.config.files import naming
from venuesim.config.reading import Setup, from_plain
from venuesim.config.schema import Config
from venuesim.core.inputs import Control, Login, PortInput, Received, Tick
from venuesim.core.overnight import Carry, config_of_day
from venuesim.core.venue import Venue
from venuesim.engine.hooks import Hook
from venuesim.engine.units import InputError, format_time, snake_case
from venuesim.journal.disk_store import DiskStore
from venuesim.journal.format import Answer, Entry, Header, Reader
from venuesim.journal.witness import Witness, format_1_digest, openings_of
from venuesim.protocols.exchange.session import Delivery

EVENTS = "the events"


@dataclass(frozen=True)
class Difference:
    """An input that today's release answers differently. Number 0 is the start of the day."""

    number: int
    time: int
    input: str
    # Ports, feeds, and `EVENTS`.
    where: list[str]

    @property
    def is_on_the_wire(self) -> bool:
        return self.where != [EVENTS]

    def __str__(self) -> str:
        input = f"input {self.number} ({self.input})" if self.number else self.input
        where = ", ".join(self.where)
        return f"{input}, at {format_time(self.time)}, is now answered differently: {where}"


@dataclass
class Recording:
    """A venue and all that happened to it, from a journal or from a scenario that was played."""

    setup: Setup
    entries: Iterable[Entry]
    # A scenario's has none.
    header: Header | None = None
    # Told of each difference that a rerun meets. It may raise to end the rerun.
    on_difference: Callable[[Difference], None] = lambda difference: None
    # The bytes after the last whole entry, once all have been read.
    torn: Callable[[], int] = lambda: 0

    @property
    def config(self) -> Config:
        """The settings as they stood on its day."""
        return config_of_day(self.setup.config, self.carry)

    @property
    def carry(self) -> Carry | None:
        return self.header.carry if self.header else None

    def venue(self, observers: Sequence[Hook] = (), feeds: Iterable[str] = ()) -> Venue:
        """As it stood before the first input."""
        header = self.header or Header("", {}, "")
        return Venue(self.setup, DiskStore(), observers, [*feeds, *header.openings], header.carry)


@dataclass
class Repeated:
    entry: Entry
    # What today's release sends for it.
    deliveries: list[Delivery]
    difference: Difference | None
    # False if it is now refused, or names a port that is not there.
    carried_out: bool


def recorded_config(header: Header) -> Config:
    try:
        return from_plain(header.venue)
    except InputError as error:
        raise InputError(f"its venue cannot be read: {error}") from None


@contextmanager
def open_journal(
    path: Path, on_difference: Callable[[Difference], None] = lambda difference: None
) -> Iterator[Recording]:
    """Read a journal, which may still be growing, without changing it."""
    with path.open("rb") as file, naming(path):
        reader = Reader(file, str(path))
        if reader.header is None:
            raise InputError("the journal is empty")
        setup = Setup(recorded_config(reader.header), path.parent / reader.header.folder)
        history = setup.config.history
        if history is not None and not Path(history.file).exists():
            # The two may have been sent to another machine together.
            beside = path.absolute().with_name(Path(history.file).name)
            moved = structs.replace(history, file=str(beside)) if beside.exists() else history
            setup = Setup(structs.replace(setup.config, history=moved), setup.folder)
        yield Recording(
            setup,
            reader.entries(),
            reader.header,
            on_difference,
            lambda: reader.size - reader.position,
        )


def rerun(venue: Venue, recording: Recording) -> Iterator[Repeated]:
    """Apply each entry again, to the last, and hold each answer against the recorded one."""
    header = recording.header or Header("", {}, "")
    witness = Witness(venue, header.openings, header.events) if header.openings else None
    today = openings_of(venue) if witness else {}
    if changed := [name for name, then in header.openings.items() if today.get(name) != then]:
        recording.on_difference(Difference(0, venue.engine.now, "the start of the day", changed))
    for number, entry in enumerate(recording.entries, 1):
        deliveries, where = _apply(venue, entry)
        carried_out = not where
        answer = witness.answer(deliveries) if witness else None
        if isinstance(entry.answer, int):
            same = format_1_digest(deliveries) == entry.answer
            where = where or ([] if same else [each.port for each in deliveries] or ["a port"])
        elif entry.answer is not None and answer is not None and answer != entry.answer:
            where = where or _where(entry.answer, answer)
        difference = Difference(number, entry.now, _name(entry), where) if where else None
        if difference:
            recording.on_difference(difference)
        yield Repeated(entry, deliveries, difference, carried_out)


def _apply(venue: Venue, entry: Entry) -> tuple[list[Delivery], list[str]]:
    input = entry.input
    if isinstance(input, PortInput) and input.port not in venue.ports.gateways:
        problem = f"there is no port {input.port!r}"
    else:
        try:
            return venue.apply(input, entry.now, entry.wall), []
        except InputError as error:
            problem = f"it is refused ({error})"
    return venue.apply(Tick(), entry.now, entry.wall), [problem]


def _where(then: Answer, now: Answer) -> list[str]:
    old, new = _by_name(then), _by_name(now)
    return [name for name in {**old, **new} if old.get(name) != new.get(name)]


def _by_name(answer: Answer) -> dict[str, list[object]]:
    found: dict[str, list[object]] = {name: [each] for name, each in answer.feeds.items()}
    for sent in answer.sent:
        # Why a connection closed is for the events to say.
        found.setdefault(sent.port, []).append((sent.data, sent.replays, bool(sent.closing)))
    for port, number, packet in answer.kept:
        found.setdefault(port, []).append((number, packet))
    return found | {EVENTS: [answer.events]}


def _name(entry: Entry) -> str:
    input = entry.input
    if isinstance(input, Control):
        return f"the command {ascii(input.command.get('type'))[1:-1]}"
    if isinstance(input, Received | Login):
        what = "a login to" if isinstance(input, Login) else "messages from"
        return f"{what} {ascii(input.port)[1:-1]}"
    return snake_case(type(input).__name__).replace("_", " ")
