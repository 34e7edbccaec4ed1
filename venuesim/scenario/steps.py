"""What a scenario file's lines mean."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from venuesim.config.amendments import Amendment
from venuesim.protocols.codec.text import Fields

Levels = list[tuple[int, int]]


@dataclass
class Step:
    line: int = field(default=0, kw_only=True)
    # As it was written, without its comment.
    text: str = field(default="", kw_only=True)


class Action(Step):
    pass


class Expectation(Step):
    pass


@dataclass
class At(Action):
    time: int
    relative: bool


@dataclass
class Send(Action):
    port: str
    verb: str
    words: list[str]


@dataclass
class Connect(Action):
    port: str
    sequence: int | None


@dataclass
class Disconnect(Action):
    port: str
    logout: bool


@dataclass
class Restart(Action):
    pass


@dataclass
class Control(Action):
    firm: str | None
    command: dict[str, Any]


@dataclass
class Reply(Expectation):
    port: str
    name: str
    fields: Fields


@dataclass
class Silence(Expectation):
    port: str


@dataclass
class Closed(Expectation):
    port: str


@dataclass
class Refusal(Expectation):
    """The command before was refused, with these words in the reason."""

    words: str


@dataclass
class EventSeen(Expectation):
    type: str
    fields: Fields
    absent: bool
    # In a drill: how long it may take to come, or must stay away.
    wait: int = 0


@dataclass
class Requested(Expectation):
    """The outside client sends this within a time, or for a time does not."""

    port: str
    name: str
    fields: Fields
    absent: bool
    wait: int


CONDITIONS = ("login", "interest", "order", "heartbeat", "fill", "join", "reaction")


@dataclass
class Await(Step):
    """A drill cannot go on without this. If it never comes, the drill was not exercised."""

    condition: str | EventSeen
    wait: int


@dataclass
class BookShows(Expectation):
    instrument: str
    bids: Levels
    asks: Levels


# The fields of each line that expects an instrument's prices.
PRICE_FIELDS = {"nbbo": ("bid", "ask"), "bands": ("lower", "upper", "state")}


@dataclass
class PricesAre(Expectation):
    keyword: str
    instrument: str
    fields: Fields


@dataclass
class CounterReads(Expectation):
    fields: Fields


@dataclass
class Scenario:
    path: Path
    lines: list[str]
    venue: Path | None = None
    # In a drill: the words that must all describe the client's port.
    suits: list[str] = field(default_factory=list)
    amendments: list[Amendment] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)

    @property
    def expects_something(self) -> bool:
        return any(isinstance(step, Expectation) for step in self.steps)
