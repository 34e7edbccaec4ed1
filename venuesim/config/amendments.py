"""One-line changes to a venue, such as `badge.MM1.volume = 100`."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from venuesim.config.toml import parse_toml
from venuesim.config.typed import KeyPath
from venuesim.engine.units import InputError, suggestion

# The lists whose items are picked by name, and the key that holds the name.
_NAMED = {
    "stock": "symbol",
    "option_class": "underlying",
    "firm": "id",
    "badge": "id",
    "group": "id",
    "port": "name",
}
# A stock's symbol may itself hold `=`, so there the key may run on through one.
_SETTING = re.compile(
    r"""\s*((?i:stock)\.[^\s"\[{]+(?=\s+=)|(?:"[^"]*"|[^="]|=(?==|\.[A-Za-z]))*)\s*=(.*)""",
    re.DOTALL,
)
_PART = re.compile(r'(?:^|\.)(?:"([^"]*)"|([^.]*))')
# No key but `id` is as short as what follows the dot in a name such as BRK.B.
_LONGEST_SUFFIX = 3
_WITHIN_A_FIRM = ("badge", "group", "port")


@dataclass(frozen=True)
class Amendment:
    """Sets a key, or with None removes it. `place` says where it was written."""

    key: str
    value: object
    place: str

    @staticmethod
    def parse(text: str, place: str) -> Amendment:
        """From `key = value`, where the value is TOML, a bare word, or `none`."""
        setting = _SETTING.fullmatch(text)
        key, value = (setting[1].strip(), setting[2].strip()) if setting else ("", "")
        if not (key and value):
            raise InputError(
                f"{place}: write a setting as key = value, such as badge.MM1.volume = 100"
            )
        try:
            return Amendment(key, parse_toml(f"value = {value}")["value"], place)
        except InputError as error:
            word = value.partition("#")[0].strip()
            if not word.replace("-", "").replace("_", "").isalnum():
                raise InputError(f"{place}: {str(error).partition(' (at')[0]}") from None
            return Amendment(key, None if word.lower() == "none" else word, place)

    def apply(self, venue: dict[str, Any]) -> KeyPath:
        """Change a venue in its plain form, adding any item that is named and not there."""
        parts = [quoted or bare for quoted, bare in _PART.findall(self.key)]
        if parts[0].lower() in _WITHIN_A_FIRM and len(parts) > 1:
            parts = ["firm", self._firm_of(venue, parts[0].lower(), parts[1:]), *parts]
        node: Any = venue
        path: list[str | int] = []
        while True:
            if not isinstance(node, dict):
                raise InputError(f"{self.place}: {self.key} does not lead to a key")
            key = _take_name(parts, node) if path[-1:] == ["underlying"] else parts.pop(0).lower()
            path.append(key)
            if key in _NAMED and parts:
                items = node.setdefault(key, [])
                names = [item.get(_NAMED[key]) for item in items]
                name = _take_name(parts, names)
                if name not in names:
                    items.append({_NAMED[key]: name})
                    names.append(name)
                index = names.index(name)
                path.append(index)
                if not parts:
                    self._set_item(items, index)
                    return tuple(path)
                node = items[index]
            elif parts:
                node = node.setdefault(key, {})
            else:
                node.pop(key, None)
                if self.value is not None:
                    node[key] = self.value
                return tuple(path)

    def _set_item(self, items: list[dict[str, Any]], index: int) -> None:
        if self.value is None:
            del items[index]
        elif isinstance(self.value, dict):
            items[index].update(self.value)
        else:
            raise InputError(f"{self.place}: {self.key} takes a table such as {{ key = value }}")

    def _firm_of(self, venue: dict[str, Any], kind: str, parts: list[str]) -> str:
        owners = {
            item[_NAMED[kind]]: firm["id"]
            for firm in venue.get("firm", [])
            for item in firm.get(kind, [])
        }
        if (name := _take_name(parts, owners)) not in owners:
            raise InputError(f"{self.place}: unknown {kind} {name}{suggestion(name, owners)}")
        return str(owners[name])


def _take_name(parts: list[str], known: Collection[object]) -> str:
    """Take a name off the front of a key. It runs on through its dots, as BRK.B does."""
    count = 1
    while parts[count:] and len(parts[count]) <= _LONGEST_SUFFIX and parts[count].lower() != "id":
        count += 1
    runs = [n for n in range(count, len(parts) + 1) if ".".join(parts[:n]).upper() in known]
    count = max(runs, default=count)
    name = ".".join(parts[:count]).upper()
    del parts[:count]
    return name
