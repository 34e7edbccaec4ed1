"""Reading a venue file, with errors that name its line."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from venuesim.config.amendments import Amendment
from venuesim.config.checks import check
from venuesim.config.files import read_text
from venuesim.config.history import OpenHistory, add_history, folded, notes_on, open_history
from venuesim.config.instrument_list import add_instruments
from venuesim.config.schema import Config
from venuesim.config.toml import parse_toml
from venuesim.config.typed import KeyPath, KeyProblem, convert, to_plain
from venuesim.config.user_hooks import load_hook
from venuesim.engine.hooks import Hook
from venuesim.engine.units import InputError

SHIPPED = Path(str(files("venuesim.scenarios")))
DEMO_VENUE = SHIPPED / "demo-venue.toml"


@dataclass(frozen=True)
class Setup:
    """A venue's settings, and the folder that the files they name are found from."""

    config: Config
    folder: Path
    # What had to be guessed, for the user to be told.
    notes: tuple[str, ...] = ()
    # Told the time that a history has been read up to, on the way to the start.
    progress: Callable[[int], None] = lambda time: None

    def open_history(self) -> OpenHistory | None:
        settings = self.config.history
        return None if settings is None else open_history(settings)

    def load_hooks(self) -> list[Hook]:
        """New instances of the user's own hooks."""
        return [load_hook(entry, self.folder) for entry in self.config.hook]


def load(path: Path | None = None, amendments: Sequence[Amendment] = ()) -> Setup:
    """The venue in that file, or the demo venue. Raises InputError."""
    path = path or DEMO_VENUE
    text = read_text(path)
    try:
        raw = parse_toml(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    # A history comes first, since it supplies what the file and the other amendments build on.
    naming = [each for each in amendments if each.key.lower().partition(".")[0] == "history"]
    raw, guessed = folded(raw) if "history" in folded(raw) or naming else raw, {}
    for amendment in naming:
        amendment.apply(raw)
    try:
        if "history" in raw:
            guessed = add_history(raw, path.parent, is_demo=path == DEMO_VENUE)
        config = _with_listed_instruments(convert(raw, Config), path.parent)
        check(config)
    except KeyProblem as problem:
        blamed = naming and problem.path[:1] == ("history",)
        place = naming[-1].place if blamed else f"{path}:{_line_of(problem.path, text)}"
        raise InputError(f"{place}: {problem}") from None
    config = amend(config, [each for each in amendments if each not in naming])
    return Setup(config, path.parent, notes_on(guessed, config))


def with_hooks_from_here(setup: Setup, amendments: Sequence[Amendment]) -> Setup:
    """Hooks given on a command line are in the working folder, unless the venue's has them all."""
    if not any(each.key.lower() == "hook" for each in amendments):
        return setup
    sources = [entry.target.rpartition(":")[0] for entry in setup.config.hook]
    if all((setup.folder / each).is_file() for each in sources if each.endswith(".py")):
        return setup
    return replace(setup, folder=Path.cwd())


def history_amendments(file: Path | None, symbols: str | None, place: str) -> list[Amendment]:
    """For a flag, a scenario's line or a mark. `symbols` are parted by commas."""
    names = [each.strip() for each in (symbols or "").split(",") if each.strip()]
    given = {"history.file": file and str(file.absolute()), "history.symbols": names}
    return [Amendment(key, value, place) for key, value in given.items() if value]


def _with_listed_instruments(config: Config, folder: Path) -> Config:
    if config.instruments is None:
        return config
    raw = to_plain(config)
    add_instruments(raw, folder / raw.pop("instruments").replace("\\", "/"))
    return convert(raw, Config)


def from_plain(raw: object) -> Config:
    config = convert(raw, Config)
    if config.instruments is not None:
        raise KeyProblem(("instruments",), "can be named only in a venue file")
    check(config)
    return config


def amend(config: Config, amendments: Sequence[Amendment]) -> Config:
    """A copy with these changes. They are checked together, so their order does not matter."""
    if not amendments:
        return config
    raw = to_plain(config)
    changed = [(amendment.apply(raw), amendment) for amendment in amendments]
    try:
        return from_plain(raw)
    except KeyProblem as problem:
        # The change that shares most of its key with the problem is the one to blame.
        path = problem.path
        _, culprit = max(reversed(changed), key=lambda each: _shared(each[0], path))
        raise InputError(f"{culprit.place}: {problem}") from None


def _shared(one: KeyPath, other: KeyPath) -> int:
    pairs = zip(one, other, strict=False)
    return next((i for i, (a, b) in enumerate(pairs) if a != b), min(len(one), len(other)))


def _line_of(path: KeyPath, text: str) -> int:
    """The first line by which the key, or as much of it as there is, has been read."""
    lines = text.split("\n")
    whole = _depth(path, parse_toml(text))

    def is_read_by(count: int) -> bool:
        # A line may end inside a list that later lines close.
        for end in range(count, len(lines) + 1):
            for closing in ("", "\n]"):
                try:
                    return _depth(path, parse_toml("\n".join(lines[:end]) + closing)) == whole
                except InputError:
                    continue
        return True

    return max(bisect_left(range(len(lines)), True, key=is_read_by), 1)


def _depth(path: KeyPath, raw: Any) -> int:
    """How many parts of the path lead somewhere."""
    for depth, part in enumerate(path):
        if isinstance(raw, dict):
            raw = {key.lower(): value for key, value in raw.items()}.get(str(part).lower())
        elif isinstance(raw, list) and isinstance(part, int) and part < len(raw):
            raw = raw[part]
        else:
            raw = None
        if raw is None:
            return depth
    return len(path)
