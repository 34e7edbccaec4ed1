"""Messages as text, `name field=value ...`, for transcripts and scenario files."""

from __future__ import annotations

import re
import struct
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

from venuesim.engine.instruments import Catalog, Instrument
from venuesim.engine.units import InputError, suggestion
from venuesim.protocols.codec.kinds import Kind
from venuesim.protocols.codec.layout import (
    Direction,
    Group,
    Layout,
    Message,
    Record,
    fill,
    layout,
    wire_kinds,
)

M = TypeVar("M")
V = TypeVar("V")

Fields = dict[str, str]

_ALWAYS_SHOWN = ("quantity", "contracts", "leaves_qty", "scope")
# N is a ticker too.
_SYMBOLS = ("symbol", "stock", "underlying", "root")
_NEVER_SHOWN = ("seconds", "nanoseconds", "timestamp", "transact_time", "firm", "locate")
TAGS_USAGE = "tags 35=TYPE TAG=VALUE ..., on a FIX port"


class TextForm(ABC, Generic[M]):
    """One protocol's text form. A repeated field is one comma-separated value."""

    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog

    @abstractmethod
    def show(self, message: M) -> tuple[str, Fields]:
        """The message's name, and every field in its one standard spelling."""

    @abstractmethod
    def standardize(self, name: str, fields: Fields, request: bool = False) -> Fields:
        """An expected reply or request, spelled as `show` would. Raises InputError."""

    @abstractmethod
    def build(self, name: str, fields: Fields) -> M:
        """A request. Fields that are not given take their defaults. Raises InputError."""

    @abstractmethod
    def request_names(self) -> list[str]:
        """The names that `build` knows."""

    @abstractmethod
    def matters(self, message: M) -> bool:
        """Whether it is an execution, a rejection, a cancel or a purge."""

    def listing(self, message: M) -> Instrument | None:
        """The instrument that a directory message lists."""
        return None

    def from_tags(self, words: list[str]) -> M:
        """Any message at all, from its `TAG=VALUE` words. Raises InputError."""
        raise InputError("tags is for FIX ports")


def spell(name: str, fields: Fields) -> str:
    return " ".join([name, *(f"{field}={quoted(value)}" for field, value in fields.items())])


def brief(fields: Fields) -> Fields:
    """Without the fields that say nothing: times, blanks, zeros and noes."""
    return {
        field: value
        for field, value in fields.items()
        if field in _ALWAYS_SHOWN
        or (field in _SYMBOLS and value)
        or (field not in _NEVER_SHOWN and value not in ("", "0", "0.00", "N"))
    }


def quoted(value: str) -> str:
    """A value as one word, which a scenario reads back and a terminal shows as text."""
    if re.fullmatch(r"[!$-~]+", value):
        return value
    return '"' + re.sub(r'[^ -~]|["\\]', lambda odd: _escape(odd[0]), value) + '"'


def _escape(character: str) -> str:
    if character in '"\\':
        return "\\" + character
    return f"\\x{ord(character):02x}" if ord(character) < 256 else character


def look_up(what: str, name: str, known: dict[str, V]) -> V:
    if name not in known:
        raise InputError(f"unknown {what} {name}{suggestion(name, known)}")
    return known[name]


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Turn a value that does not fit into an InputError that says where it was."""
    try:
        yield
    except (ValueError, OverflowError, struct.error) as error:
        raise InputError(f"{place}: {error}") from None


class BinaryTextForm(TextForm[Message]):
    def __init__(self, catalog: Catalog, requests: Direction, replies: Direction) -> None:
        super().__init__(catalog)
        self._requests = {each.name: each for each in requests.layouts}
        self._replies = {each.name: each for each in replies.layouts}

    def show(self, message: Message) -> tuple[str, Fields]:
        shape = layout(type(message))
        fields = self._show_record(message)
        if shape.tail:
            tail = getattr(message, shape.tail[0])
            rows = [self._show_record(row) for row in (tail if isinstance(tail, tuple) else [tail])]
            if rows:
                fields |= {name: ",".join(row[name] for row in rows) for name in rows[0]}
        return shape.name, fields

    def standardize(self, name: str, fields: Fields, request: bool = False) -> Fields:
        known = self._requests if request else self._replies
        shape = look_up("request" if request else "reply", name, known)
        kinds = _kinds(shape)
        return {
            field: ",".join(kinds[field].show(value, self.catalog) for value in values)
            for field, values in self._parse(shape, fields).items()
        }

    def build(self, name: str, fields: Fields) -> Message:
        shape = look_up("request", name, self._requests)
        given = self._parse(shape, fields)
        values = {field: given.pop(field)[0] for field in shape.kinds if field in given}
        if shape.tail:
            if len({len(column) for column in given.values()}) > 1:
                raise InputError(f"{', '.join(given)} must each list the same number of values")
            tail = shape.tail[1]
            rows = zip(*given.values(), strict=True)
            records = [fill(tail.record, dict(zip(given, row, strict=True))) for row in rows]
            if records:
                values[shape.tail[0]] = tuple(records) if isinstance(tail, Group) else records[0]
        message = fill(shape.record, values)
        with naming(name):
            shape.encode(message)
        return message

    def request_names(self) -> list[str]:
        return list(self._requests)

    def matters(self, message: Message) -> bool:
        return message.matters()

    def listing(self, message: Message) -> Instrument | None:
        return message.listing(self.catalog)

    def _show_record(self, record: Record) -> Fields:
        return {
            name: kind.show(getattr(record, name), self.catalog)
            for name, kind in _visible(type(record)).items()
            if getattr(record, name) is not None
        }

    def _parse(self, shape: Layout[Message], fields: Fields) -> dict[str, list[Any]]:
        kinds = _kinds(shape)
        repeats = shape.tail is not None and isinstance(shape.tail[1], Group)
        parsed = {}
        for field, text in fields.items():
            kind = look_up(f"{shape.name} field", field, kinds)
            parts = text.split(",") if repeats and field not in shape.kinds else [text]
            with naming(field):
                parsed[field] = [kind.parse(part, self.catalog) for part in parts]
                for value in parsed[field]:
                    struct.pack(">" + kind.format, kind.write(value))
        return parsed


def _visible(record: type[Record]) -> dict[str, Kind]:
    kinds = {name: getattr(kind, "kind", kind) for name, kind in wire_kinds(record).items()}
    return {name: k for name, k in kinds.items() if isinstance(k, Kind) and not k.silent}


def _kinds(shape: Layout[Message]) -> dict[str, Kind]:
    return _visible(shape.record) | (_visible(shape.tail[1].record) if shape.tail else {})
