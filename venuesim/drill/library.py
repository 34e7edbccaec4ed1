"""The drills there are, and which of them suit a port."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from venuesim.config import schema
from venuesim.config.reading import SHIPPED
from venuesim.engine.units import InputError, suggestion
from venuesim.protocols.declaration import Badges
from venuesim.protocols.registry import LISTENERS
from venuesim.scenario.parser import read_scenario
from venuesim.scenario.steps import Scenario

# What a drill's `for` line may say, beside a protocol's key.
TRAITS = {
    "login": "a port to stay logged in to: no snapshot, and no feed that is sent over MoldUDP64",
    "trading": "a port that takes orders or quotes",
    "quotes": "a port that quotes",
    "orders": "a port that takes orders",
    "options": "a port that trades options",
    "equities": "a port that trades stocks",
    "thresholds": "a port with a badge, whose fills the thresholds count",
    "soup": "such a port on SoupBinTCP",
    "fix-session": "a port with a FIX session",
    "feed": "a market-data feed",
    "copy": "a drop copy",
    "snapshot": "a port that gives snapshots of a feed",
    "mold": "a feed that is sent over MoldUDP64",
}


@dataclass
class Drill:
    name: str
    # Its files. The first that suits a port is the one that is played for it.
    variants: list[Scenario]

    @property
    def description(self) -> str:
        """The comment that its first file opens with."""
        comment = takewhile(lambda line: line.startswith("#"), self.variants[0].lines)
        return " ".join(line.lstrip("# ") for line in comment)

    @property
    def suits(self) -> str:
        return "; or ".join(" ".join(each.suits) or "any port" for each in self.variants)


def shipped() -> dict[str, Drill]:
    """In the order of their files' numbers: `07-disconnect.drill`, `07-disconnect.feed.drill`."""
    drills: dict[str, Drill] = {}
    for path in sorted((SHIPPED / "drills").glob("*.drill"), key=lambda each: each.stem):
        name = re.sub(r"^[0-9]+-|\..*", "", path.name)
        drills.setdefault(name, Drill(name, [])).variants.append(_read(path))
    return drills


def find(words: list[str]) -> list[Drill]:
    """Each word is a shipped drill's name, or a file. With none, all that are shipped."""
    known = shipped()
    found = []
    for word in dict.fromkeys(words or known):
        if word in known:
            found.append(known[word])
        elif Path(word).is_file():
            found.append(Drill(Path(word).stem, [_read(Path(word))]))
        else:
            hint = suggestion(word, known)
            raise InputError(f"{word} is no drill and no file{hint} (a command follows --)")
    return found


def traits_of(config: schema.Config, port: schema.Port) -> set[str]:
    protocol = port.declaration()
    quotes = protocol.badges is Badges.QUOTING
    mold = bool(protocol.feed and config.mold.number(protocol.key))
    holds = {
        "login": not (mold or protocol.snapshot_of),
        "trading": protocol.market is not None,
        "quotes": quotes,
        "orders": protocol.market is not None and not quotes,
        "thresholds": quotes or (protocol.badges is Badges.ONE and bool(port.badges)),
        "soup": not (protocol.FRAMER.SHOWS_GAPS or mold or protocol.snapshot_of),
        "fix-session": protocol.FRAMER.SHOWS_GAPS,
        "feed": protocol.feed is not None,
        "copy": protocol.copies is not None,
        "snapshot": bool(protocol.snapshot_of),
        "mold": mold,
    }
    market = [protocol.market.value] if protocol.market else []
    return {protocol.key, *market, *(trait for trait, held in holds.items() if held)}


def _read(path: Path) -> Scenario:
    scenario = read_scenario(path)
    for word in scenario.suits:
        if word not in TRAITS and word not in LISTENERS:
            raise InputError(f"{path}: no port is {word}{suggestion(word, [*TRAITS, *LISTENERS])}")
    if not scenario.steps:
        raise InputError(f"{path}: the drill does nothing")
    return scenario
