"""The settings that a what-if tries: `KEY=250`, `KEY=100,250,none` or `KEY=100..500:50`."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Sequence
from functools import partial

from venuesim.config.amendments import Amendment
from venuesim.engine.units import (
    SECOND,
    InputError,
    format_duration,
    format_fixed,
    parse_duration,
    parse_fixed,
)

MAX_RUNS = 500

_RANGE = re.compile(r"([\w.$]+?)\s*\.\.\s*([\w.$]+)(?:\s*:\s*(\S+))?")
# Commas part the values, except inside quotes.
_VALUE = re.compile(r"""(?:"[^"]*"|'[^']*'|[^,])+""")
_PLACES = 4


def combinations(settings: Sequence[str]) -> list[tuple[Amendment, ...]]:
    """One run's amendments for each choice of a value from every setting."""
    axes = [_axis(setting) for setting in settings]
    keys = [axis[0].key.lower() for axis in axes]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"--set {twice[0]} is given twice; list its values with commas")
    _check_count(math.prod(map(len, axes)), "--set")
    return list(itertools.product(*axes))


def _axis(setting: str) -> list[Amendment]:
    place = f"--set {setting}"
    key, _, text = setting.partition("=")
    values = [value for part in _VALUE.findall(text) for value in _expand(part.strip(), place)]
    _check_count(len(values), place)
    return [Amendment.parse(f"{key}={value}", place) for value in values or [""]]


def _expand(text: str, place: str) -> list[str]:
    match = _RANGE.fullmatch(text)
    if not match:
        if ".." in text and text[0] not in "\"'":
            raise InputError(f"{place}: write a range as FIRST..LAST or FIRST..LAST:STEP")
        return [text]
    parse: Callable[[str], int] = partial(parse_fixed, places=_PLACES, what="number")
    spell: Callable[[int], str] = partial(format_fixed, places=_PLACES)
    step = 10**_PLACES
    if match[1][-1].isalpha():
        parse, spell, step = parse_duration, format_duration, SECOND
    try:
        first, last, step = parse(match[1]), parse(match[2]), parse(match[3]) if match[3] else step
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if step <= 0 or last < first:
        raise InputError(f"{place}: a range runs upwards, by a step above zero")
    _check_count((last - first) // step + 1, place)
    return [spell(value) for value in range(first, last + 1, step)]


def _check_count(runs: int, place: str) -> None:
    if runs > MAX_RUNS:
        raise InputError(
            f"{place}: that is {runs:,} runs, and the limit is {MAX_RUNS}; "
            "take a larger step, as in 100..1000:50"
        )
