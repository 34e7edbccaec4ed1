"""Control commands as users give them, and who may give which."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, get_args

import msgspec

from venuesim.config.typed import SYMBOL, convert
from venuesim.engine import commands
from venuesim.engine.commands import AnyCommand, Command
from venuesim.engine.reasons import Category, Refused
from venuesim.engine.units import InputError, format_time, parse_duration
from venuesim.protocols.codec.text import look_up

if TYPE_CHECKING:
    from venuesim.engine.engine import Engine

COMMANDS: dict[str, type[Command]] = {
    str(kind.__struct_config__.tag): kind for kind in get_args(AnyCommand)
}

# Room for a strategy of ten legs. Reasons quote these values, many times over.
_LONGEST_VALUE = 1000
_SYMBOL_FIELDS = ("symbol", "instrument", "underlying")
_ON_OWN_FIRM = (commands.Kill, commands.SetMultiTrigger)
_ON_OWN_BADGE = (commands.Purge, commands.Reenter, commands.SetLimits, commands.Replenish)


class Forbidden(InputError):
    """A command that this caller may not give."""


@dataclass(frozen=True)
class Caller:
    """A firm, or with none, exchange staff."""

    firm: str | None = None

    def sees(self, firm: str) -> bool:
        return self.firm is None or self.firm == firm

    def check(self, command: Command, engine: Engine) -> None:
        if self.firm is None:
            return
        if isinstance(command, _ON_OWN_FIRM):
            if command.firm.upper() != self.firm:
                raise Forbidden(f"{self.firm} may act only on its own firm")
        elif isinstance(command, _ON_OWN_BADGE):
            if command.badge.upper() not in engine.firms[self.firm].badges:
                raise Forbidden(f"{command.badge} is not one of {self.firm}'s badges")
        else:
            raise Forbidden(f"{command.__struct_config__.tag} is for exchange staff")


STAFF = Caller()


def is_forbidden(error: InputError) -> bool:
    """Whether it was refused for who asked, as opposed to what was asked."""
    staff_blocks = (Category.KILLED, Category.MULTI_TRIGGER, Category.EXPOSURE)
    blocked = isinstance(error, Refused) and error.rejection.category in staff_blocks
    return blocked or isinstance(error, Forbidden)


def parse_command(raw: object, now: int = 0) -> Command:
    """From its JSON form. Raises InputError.

    A step of the clock becomes the time that it leads to from `now`, which is what a journal holds.
    """
    if not isinstance(raw, dict) or not isinstance(raw.get("type"), str):
        raise InputError('a command is an object with a "type", such as "set_clock"')
    for name, value in raw.items():
        if isinstance(value, str) and len(value) > _LONGEST_VALUE:
            raise InputError(f"{name[:64]}: longer than {_LONGEST_VALUE} characters")
    kind = _command_type(raw["type"])
    if kind is commands.SetClock:
        raw = {name: _after(now, value) for name, value in raw.items()}
    return convert(raw, kind)


def _after(now: int, value: object) -> object:
    if isinstance(value, str) and value.strip().startswith("+"):
        return format_time(now + parse_duration(value.strip()[1:]))
    return value


def command_from_words(words: list[str]) -> dict[str, Any]:
    """The JSON form of `kill MAKE badges=MM1,MM2`. Leading values may leave out their names."""
    if not words:
        raise InputError(f"name a command: {', '.join(COMMANDS)}")
    kind = _command_type(words[0])
    fields = {field.name: field for field in msgspec.structs.fields(kind)}
    raw: dict[str, Any] = {"type": kind.__struct_config__.tag}
    for word in words[1:]:
        name, equals, value = word.partition("=")
        free = next((each for each in fields if each not in raw), "")
        # A unit's symbol ends in `=`, or has just a letter or a mark after it.
        is_symbol = free in _SYMBOL_FIELDS and len(value) < 2 and SYMBOL.fullmatch(word.upper())
        name = name.lower().replace("-", "_")
        if not equals or (is_symbol and not (value and name in fields)):
            name, value = free, word
        if not name or name in raw:
            raise InputError(f"{word!r} is one value too many")
        if name in fields and fields[name].type == list[str]:
            raw[name] = value.split(",")
        elif value.lower() in ("none", "null") and _may_be_null(kind, fields.get(name)):
            raw[name] = None
        else:
            raw[name] = value
    return raw


def _may_be_null(kind: type[Command], field: msgspec.structs.FieldInfo | None) -> bool:
    """A name may really be NULL. The symbol of a kill is there only to be refused."""
    if field is None or field.required:
        return False
    return field.name not in _SYMBOL_FIELDS or kind is commands.Kill


def _command_type(name: str) -> type[Command]:
    return look_up("command", name.lower().replace("-", "_"), COMMANDS)
