"""From what a user wrote (TOML, JSON, words on a line) to typed records, and back."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from venuesim.engine.units import (
    Duration,
    InputError,
    Percent,
    Price,
    TimeOfDay,
    decimal_text,
    format_duration,
    format_fixed,
    format_price,
    format_time,
    parse_duration,
    parse_fixed,
    parse_price,
    parse_time,
    suggestion,
)

_type_info: Callable[[type], inspect.Type] = lru_cache(maxsize=64)(inspect.type_info)

# Nasdaq marks classes, preferred shares, warrants, units, rights and the like with these.
_SUFFIXES = ".-+=*^#$!~%@"
SYMBOL = re.compile(f"[A-Z0-9][A-Z0-9_{re.escape(_SUFFIXES)}]*")
_NAME = re.compile(r"[A-Z0-9]+([._][A-Z0-9]+)*")

T = TypeVar("T")
KeyPath = tuple[str | int, ...]

_SPELLINGS: dict[type, tuple[Callable[[Any], int], Callable[[int], str]]] = {
    Price: (parse_price, format_price),
    TimeOfDay: (parse_time, format_time),
    Duration: (parse_duration, format_duration),
    Percent: (
        lambda value: parse_fixed(decimal_text(value).removesuffix("%"), 2, "percentage"),
        lambda value: format_fixed(value, 2),
    ),
}


class KeyProblem(InputError):
    """What is wrong, and at which key."""

    def __init__(self, path: KeyPath, problem: str) -> None:
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path)
        super().__init__(f"{key[1:]}: {problem}" if path else problem)
        self.path = path


def name_of(most: int, symbol: bool = False) -> msgspec.Meta:
    """Marks a string as an identifier of up to `most` characters. It is read in upper case."""
    return msgspec.Meta(extra={"name": most, "symbol": symbol})


def convert(raw: object, kind: type[T]) -> T:
    """Raises KeyProblem. Keys and keywords may be in any letter case, and numbers may be text."""
    tidied = _tidy(raw, _type_info(kind), ())
    try:
        return msgspec.convert(tidied, kind, strict=False, dec_hook=_parse)
    except msgspec.ValidationError as error:
        problem, _, where = str(error).partition(" - at `$")
        parts = re.findall(r"\.(\w+)|\[(\d+)\]", where)
        path = tuple(key or int(index) for key, index in parts)
        raise KeyProblem(path, _in_plain_words(problem)) from None


def to_plain(record: object) -> Any:
    """The inverse of `convert`: dicts, lists and text that JSON and TOML can hold."""
    return msgspec.to_builtins(record, enc_hook=_spell)


def with_defaults(value: object) -> Any:
    """Like `to_plain`, but with what is at its default too, since a release may change that."""
    if isinstance(value, msgspec.Struct):
        fields = zip(value.__struct_encode_fields__, msgspec.structs.astuple(value), strict=True)
        return {name: with_defaults(each) for name, each in fields}
    if isinstance(value, list | tuple):
        return [with_defaults(each) for each in value]
    if isinstance(value, dict):
        return {key: with_defaults(each) for key, each in value.items()}
    return to_plain(value)


def _parse(kind: type, value: object) -> object:
    if kind not in _SPELLINGS:
        raise NotImplementedError
    number = _SPELLINGS[kind][0](value)
    if number < 0:
        raise InputError(f"{value} is negative")
    return kind(number)


def _spell(value: Any) -> str:
    return _SPELLINGS[type(value)][1](value)


def _tidy(value: object, kind: inspect.Type, path: KeyPath) -> object:
    if isinstance(kind, inspect.UnionType):
        real = [each for each in kind.types if not isinstance(each, inspect.NoneType)]
        return _tidy(value, real[0], path) if len(real) == 1 and value is not None else value
    if isinstance(kind, inspect.Metadata):
        if kind.extra and isinstance(value, str):
            return _identifier(value, kind.extra["name"], kind.extra["symbol"], path)
        return _tidy(value, kind.type, path)
    if isinstance(kind, inspect.StructType) and isinstance(value, dict):
        return _tidy_record(value, kind, path)
    if isinstance(kind, inspect.ListType | inspect.VarTupleType) and isinstance(
        value, list | tuple
    ):
        return [_tidy(item, kind.item_type, (*path, index)) for index, item in enumerate(value)]
    if isinstance(kind, inspect.DictType) and isinstance(value, dict):
        return {key: _tidy(item, kind.value_type, (*path, key)) for key, item in value.items()}
    if isinstance(kind, inspect.LiteralType):
        choices = {_folded(str(choice)): choice for choice in kind.values}
        # A spreadsheet may save the choice 2 as 2.0.
        word = _folded(str(value)).removesuffix(".0")
        if word not in choices:
            hint = suggestion(str(value), map(str, kind.values))
            raise KeyProblem(path, f"{str(value)!r} is not a choice{hint}")
        return choices[word]
    if isinstance(kind, inspect.DateType) and isinstance(value, date):
        return value.isoformat()
    if isinstance(kind, inspect.IntType) and not isinstance(value, int | list | dict | None):
        try:
            return parse_fixed(decimal_text(value), 0, "whole number")
        except InputError as error:
            raise KeyProblem(path, str(error)) from None
    return value


def _tidy_record(value: dict[str, object], kind: inspect.StructType, path: KeyPath) -> object:
    fields = {field.encode_name: field.type for field in kind.fields}
    tidied: dict[str, object] = {}
    for key, item in value.items():
        name = _folded(key)
        if name in tidied:
            raise KeyProblem((*path, key), "is given twice")
        if name in fields:
            tidied[name] = _tidy(item, fields[name], (*path, name))
        elif name != kind.tag_field:
            raise KeyProblem((*path, key), f"unknown key{suggestion(name, fields)}")
    return tidied


def _folded(word: str) -> str:
    return word.strip().lower().replace("-", "_")


def _identifier(value: str, most: int, is_symbol: bool, path: KeyPath) -> str:
    name = value.strip().upper()
    if len(name) > most or not (SYMBOL if is_symbol else _NAME).fullmatch(name):
        suffix = f", with any suffix made of {' '.join(_SUFFIXES)}" if is_symbol else ""
        raise KeyProblem(path, f"{value!r} must be 1 to {most} letters or digits{suffix}")
    return name


def _in_plain_words(problem: str) -> str:
    words = {"`int`": "a whole number", "`str`": "text", "`bool`": "true or false"}
    words |= {"`array`": "a list", "`object`": "a table", "Object missing required field": "needs"}
    for term, plain in words.items():
        problem = problem.replace(term, plain)
    return problem.replace("Expected", "expected").replace("`", "")
