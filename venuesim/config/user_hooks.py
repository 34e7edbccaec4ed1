"""Users' own hooks, named in the venue file as `module:Class` or `file.py:Class`."""

from __future__ import annotations

import difflib
import importlib
import importlib.util
import inspect
import json
import re
import sys
import typing
from pathlib import Path
from types import ModuleType
from typing import Any

import msgspec

from venuesim.config.amendments import Amendment
from venuesim.config.schema import UserHook
from venuesim.config.typed import convert
from venuesim.engine.hooks import Hook
from venuesim.engine.units import InputError, Interrupted


def load_hook(entry: UserHook, folder: Path) -> Hook:
    """The hook's settings are the annotated arguments of its `__init__`, or a dataclass's."""
    source, _, name = entry.target.rpartition(":")
    try:
        if not source:
            raise InputError("write it as module:Class or file.py:Class")
        kind = getattr(_import(source, folder), name, None)
        if not (isinstance(kind, type) and issubclass(kind, Hook)):
            raise InputError(f"{source} has no subclass of venuesim.hooks.Hook named {name}")
        if getattr(getattr(kind, "__dataclass_params__", None), "frozen", False):
            raise InputError("a frozen dataclass cannot be given its engine")
        _check_methods(kind)
        settings = msgspec.structs.asdict(convert(entry.settings, _settings_type(kind)))
        return kind(**{key: value for key, value in settings.items() if value is not msgspec.UNSET})
    except InputError as error:
        raise InputError(f"hook {entry.target}: {error}") from None
    except Interrupted:
        raise
    except BaseException as error:
        raise InputError(f"hook {entry.target}: {type(error).__name__}: {error}") from error


def anchor_hooks(setting: str, folder: Path, venue_file: Path | None) -> str:
    """A setting that finds its hooks' files from `folder`, unless the venue file has them by it."""

    def anchored(match: re.Match[str]) -> str:
        source, _, name = match[3].rpartition(":")
        file = source if source.endswith(".py") else f"{source}.py"
        is_module = file != source and not (folder / file).is_file()
        if not source or is_module or (venue_file and (venue_file.parent / file).is_file()):
            return match[0]
        return match[1] + json.dumps(f"{(folder / file).absolute()}:{name}", ensure_ascii=False)

    if Amendment.parse(setting, f"venue({setting!r})").key.lower() != "hook":
        return setting
    return re.sub(r"""(?i)(\bclass["']?\s*=\s*)(["'])(.*?)\2""", anchored, setting)


def _check_methods(kind: type[Hook]) -> None:
    """A misspelt or asynchronous method would never run, and its rule would seem to pass."""
    ours = [name for name in dir(Hook) if name[0] != "_" and callable(getattr(Hook, name))]
    for name, method in inspect.getmembers(kind, inspect.isfunction):
        if name in ours and inspect.iscoroutinefunction(method):
            raise InputError(f"{name} cannot be async: the venue waits for no hook")
        for near in difflib.get_close_matches(name, ours, 1, 0.9):
            if name[0] != "_" and near != name and getattr(kind, near) is getattr(Hook, near):
                raise InputError(f"{name} would never be called; did you mean {near}?")


def _import(source: str, folder: Path) -> ModuleType:
    path = folder / (source if source.endswith(".py") else f"{source}.py")
    if not source.endswith(".py") and not path.is_file():
        return importlib.import_module(source)
    # Under a name of ours, so that it cannot displace a module of the same name.
    spec = importlib.util.spec_from_file_location(f"venuesim_hook_{path.stem}", path)
    if spec is None or spec.loader is None or not path.is_file():
        raise InputError(f"there is no file {path}")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _settings_type(kind: type[Hook]) -> type[msgspec.Struct]:
    fields: list[Any] = []
    if inspect.isfunction(kind.__init__):
        types = typing.get_type_hints(kind.__init__, include_extras=True)
        for name, parameter in list(inspect.signature(kind.__init__).parameters.items())[1:]:
            if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                continue
            # What is left out is not passed on, so the hook's own default applies.
            default = () if parameter.default is parameter.empty else (msgspec.UNSET,)
            fields.append((name, types.get(name, Any), *default))
    return msgspec.defstruct("Settings", fields, kw_only=True)
