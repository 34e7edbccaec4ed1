"""The scenario grammar. docs/scenarios.md describes it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from pathlib import Path

from venuesim.config.amendments import Amendment
from venuesim.config.files import read_text
from venuesim.config.reading import history_amendments
from venuesim.core.control import command_from_words
from venuesim.engine.units import (
    InputError,
    parse_duration,
    parse_fixed,
    parse_price,
    parse_time,
    suggestion,
)
from venuesim.protocols.codec.text import Fields, look_up
from venuesim.scenario import steps
from venuesim.scenario.steps import Scenario, Step
from venuesim.views.events import EVENT_FIELDS

_WORD = re.compile(r'(?:[^\s"#]|(?<=\S)#|"(?:[^"\\]|\\.)*")+|#.*|"')
_ON_A_PORT = re.compile(r"\s*([\w.]+)\s*([<>])(.*)", re.DOTALL)
_PREAMBLE = ("venue", "set", "for", "history")
# Not where a symbol ends in that mark.
_AT_PRICE = re.compile(r"(?=@[-$.0-9]|(?i:@market))|(?<=[0-9])(?=@)")
_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{2}|.)")
_CURLY_QUOTES = str.maketrans("\u201c\u201d", '""')


def read_scenario(path: Path) -> Scenario:
    """An empty file is refused, since one that was cut short would otherwise pass for a test."""
    text = read_text(path)
    if all(line.lstrip()[:1] in ("", "#") for line in text.split("\n")):
        raise InputError(f"{path}:1: the file does nothing, as it is empty or has only comments")
    return parse_scenario(text, path)


def parse_scenario(text: str, path: Path) -> Scenario:
    """Raises InputError, naming the file and the line."""
    scenario = Scenario(path, text.removesuffix("\n").split("\n"))
    for number, line in enumerate(scenario.lines, 1):
        line = line.translate(_CURLY_QUOTES)
        place = f"{path}:{number}"
        keyword, rest = [*line.split(None, 1), "", ""][:2]
        if keyword.lower() in _PREAMBLE and not _ON_A_PORT.match(line):
            _parse_preamble(scenario, keyword.lower(), rest, place)
            continue
        try:
            step = _parse_step(line)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if step is not None:
            step.line = number
            step.text = " ".join(word for word in _WORD.findall(line) if word[0] != "#")
            scenario.steps.append(step)
    return scenario


def split_words(text: str) -> list[str]:
    """Words, up to any comment. Double quotes hold a word together."""
    words = [word for word in _WORD.findall(text) if word[0] != "#"]
    if '"' in words:
        raise InputError("a quotation mark is not closed")
    return [
        re.sub(r'"((?:[^"\\]|\\.)*)"', lambda quoted: _unescape(quoted[1]), word) for word in words
    ]


def comment_on(line: str) -> str:
    """The comment that ends a line, with the space before it."""
    *_, last = _WORD.finditer(line.translate(_CURLY_QUOTES))
    return line[len(line[: last.start()].rstrip()) :] if last[0][0] == "#" else ""


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda m: chr(int(m[1][1:], 16)) if len(m[1]) == 3 else m[1], text)


def parse_fields(words: list[str], flags: bool = False) -> Fields:
    """`name=value` pairs. With `flags`, a bare word is a name whose value is empty."""
    fields: Fields = {}
    for word in words:
        name, equals, value = word.partition("=")
        name = name.lower().replace("-", "_")
        if not name or not (equals or flags):
            raise InputError(f"expected field=value, not {word!r}")
        if name in fields:
            raise InputError(f"{name} is given twice")
        fields[name] = value
    return fields


def join_prices(words: list[str]) -> list[str]:
    """`300 @ 5.00` and `300@5.00` alike become `300`, `@5.00`."""
    joined: list[str] = []
    for word in words:
        for part in _AT_PRICE.split(word) if "=" not in word else [word]:
            if joined[-1:] == ["@"]:
                joined[-1] += part
            elif part:
                joined.append(part)
    return joined


def parse_size(word: str) -> int:
    size = parse_fixed(word, 0, "whole number")
    if size < 0:
        raise InputError(f"size {word} is negative")
    return size


def _parse_preamble(scenario: Scenario, keyword: str, rest: str, place: str) -> None:
    if scenario.steps:
        raise InputError(f"{place}: {keyword} must come before the first action or expectation")
    if keyword == "set":
        scenario.amendments.append(Amendment.parse(rest, place))
        return
    if keyword == "for":
        scenario.suits += re.sub("#.*", "", rest).lower().split()
        return
    if keyword == "history":
        _parse_history(scenario, rest, place)
        return
    name = re.sub(r"\s+#.*", "", rest).strip().strip('"')
    path = scenario.path.parent / name.replace("\\", "/")
    if scenario.venue is not None:
        raise InputError(f"{place}: only one venue can be named")
    if not name or not os.path.isfile(path):
        raise InputError(f"{place}: there is no venue file {path}")
    scenario.venue = path


def _parse_history(scenario: Scenario, rest: str, place: str) -> None:
    name, *symbols = re.split(r"\s+symbols=", re.sub(r"\s+#.*", "", rest).strip(), flags=re.I)
    path = scenario.path.parent / name.strip('"').replace("\\", "/")
    if not os.path.isfile(path):
        raise InputError(f"{place}: there is no history file {path}")
    scenario.amendments += history_amendments(path, ",".join(symbols), place)


def _parse_step(line: str) -> Step | None:
    if match := _ON_A_PORT.match(line):
        port, words = match[1].upper(), split_words(match[3])
        if not words:
            raise InputError(f"nothing follows {match[2]}")
        name = words[0].lower().replace("-", "_")
        if match[2] == ">" and _timed(words, "within")[1]:
            return _requested([port, ">", *words], absent=False)
        if match[2] == ">":
            return steps.Send(port, name, words[1:])
        if name in ("nothing", "closed") and len(words) == 1:
            return steps.Silence(port) if name == "nothing" else steps.Closed(port)
        return steps.Reply(port, name, parse_fields(words[1:]))
    words = split_words(line)
    if not words:
        return None
    keyword = words[0].lower()
    if keyword not in _KEYWORDS:
        raise InputError(
            f"unknown keyword {words[0]}{suggestion(keyword, [*_KEYWORDS, *_PREAMBLE])}"
        )
    usage, parse = _KEYWORDS[keyword]
    try:
        return parse(words[1:])
    except InputError:
        raise
    except ValueError:
        # The words did not unpack as this keyword's do.
        raise InputError(f"write it as: {usage}") from None


def _at(words: list[str]) -> Step:
    [when] = words
    if when.startswith("+"):
        return steps.At(abs(parse_duration(when[1:])), True)
    return steps.At(parse_time(when), False)


def _connect(words: list[str]) -> Step:
    port, *rest = words
    fields = parse_fields(rest)
    if set(fields) - {"sequence"}:
        raise ValueError
    return steps.Connect(port.upper(), parse_size(fields["sequence"]) if fields else None)


def _disconnect(words: list[str], logout: bool = False) -> Step:
    [port] = words
    return steps.Disconnect(port.upper(), logout)


def _restart(words: list[str]) -> Step:
    if words:
        raise ValueError
    return steps.Restart()


def _control(words: list[str], firm: str | None = None) -> Step:
    return steps.Control(firm, command_from_words(words))


def _as(words: list[str]) -> Step:
    firm, keyword, *rest = words
    if keyword.lower() != "ctl":
        raise ValueError
    return _control(rest, firm.upper())


def _timed(words: list[str], keyword: str) -> tuple[list[str], int]:
    """The words before any closing `within 5s` or `for 5s`, and that time or 0."""
    if len(words) < 3 or words[-2].lower() != keyword:
        return words, 0
    if not (wait := parse_duration(words[-1])):
        raise InputError(f"{keyword} needs more than no time")
    return words[:-2], wait


def _event(words: list[str], absent: bool = False) -> steps.EventSeen:
    (kind, *rest), wait = _timed(words, "for" if absent else "within")
    if kind.lower() not in EVENT_FIELDS:
        raise InputError(f"unknown event {kind}{suggestion(kind, EVENT_FIELDS)}")
    return steps.EventSeen(kind.lower(), parse_fields(rest), absent, wait)


def _requested(words: list[str], absent: bool) -> Step:
    (port, arrow, name, *rest), wait = _timed(words, "for" if absent else "within")
    if arrow != ">" or not wait:
        raise ValueError
    name = name.lower().replace("-", "_")
    return steps.Requested(port.upper(), name, parse_fields(rest), absent, wait)


def _no(words: list[str]) -> Step:
    keyword, *rest = words
    return _event(rest, absent=True) if keyword.lower() == "event" else _requested(words, True)


def _await(words: list[str]) -> Step:
    (_, condition, *rest), wait = _timed(["await", *words], "within")
    if condition.lower() == "event":
        return steps.Await(_event(rest), wait)
    if rest:
        raise ValueError
    if condition.lower() not in steps.CONDITIONS:
        hint = suggestion(condition, [*steps.CONDITIONS, "event"])
        raise InputError(f"cannot await {condition}{hint}")
    return steps.Await(condition.lower(), wait)


def _book(words: list[str]) -> Step:
    instrument, first, *rest = words
    sides: dict[str, steps.Levels] = {"bid": [], "ask": []}
    if (first.lower(), rest) != ("empty", []):
        side = None
        remaining = join_prices([first, *rest])
        while remaining:
            if remaining[0].lower() in sides:
                side = sides[remaining.pop(0).lower()]
                continue
            size, price, *remaining = remaining
            if side is None or not price.startswith("@"):
                raise ValueError
            side.append((parse_price(price[1:]), parse_size(size)))
    return steps.BookShows(instrument, sides["bid"], sides["ask"])


def _prices(keyword: str, words: list[str]) -> Step:
    instrument, *rest = words
    if not rest or not all("=" in word for word in rest):
        raise ValueError
    fields = parse_fields(rest)
    for name in fields:
        look_up(f"{keyword} field", name, dict.fromkeys(steps.PRICE_FIELDS[keyword]))
    return steps.PricesAre(keyword, instrument, fields)


def _counter(words: list[str]) -> Step:
    fields = parse_fields(words)
    if not {"rule", "subject", "value"} <= set(fields):
        raise ValueError
    return steps.CounterReads(fields)


_KEYWORDS: dict[str, tuple[str, Callable[[list[str]], Step]]] = {
    "at": ("at 12:00:05, or at +5s", _at),
    "connect": ("connect PORT [sequence=N]", _connect),
    "disconnect": ("disconnect PORT", _disconnect),
    "logout": ("logout PORT", lambda words: _disconnect(words, logout=True)),
    "restart": ("restart", _restart),
    "ctl": ("ctl COMMAND field=value ...", _control),
    "as": ("as FIRM ctl COMMAND field=value ...", _as),
    "refused": ('refused "words from the reason"', lambda words: steps.Refusal(" ".join(words))),
    "event": ("event TYPE field=value ...", _event),
    "no": ("no event TYPE field=value ..., or no PORT > MESSAGE field=value ... for 2s", _no),
    "await": (f"await {'|'.join(steps.CONDITIONS)}|event ... [within 10s]", _await),
    "book": (
        "book INSTRUMENT empty, or book INSTRUMENT bid SIZE@PRICE ... ask SIZE@PRICE ...",
        _book,
    ),
    "nbbo": ("nbbo INSTRUMENT bid=PRICE ask=PRICE", lambda words: _prices("nbbo", words)),
    "bands": ("bands STOCK lower=PRICE upper=PRICE", lambda words: _prices("bands", words)),
    "counter": ("counter rule=RULE subject=BADGE [underlying=SYMBOL] value=N", _counter),
}
