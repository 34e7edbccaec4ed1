"""Reading a venue file, with errors that name its line."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

from venuesim.config.amendments import Amendment
from venuesim.config.checks import check
from venuesim.config.files import read_text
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
    try:
        config = _with_listed_instruments(convert(raw, Config), path.parent)
        check(config)
    except KeyProblem as problem:
        raise InputError(f"{path}:{_line_of(problem.path, text)}: {problem}") from None
    return Setup(amend(config, amendments), path.parent)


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
