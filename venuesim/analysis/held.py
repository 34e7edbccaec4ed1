"""Keeps a what-if's settings in force when the recording goes on to set its own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields, replace

from venuesim.config.amendments import Amendment
from venuesim.config.schema import Config
from venuesim.config.typed import to_plain
from venuesim.core.inputs import Control
from venuesim.engine.book import Underlying
from venuesim.engine.hooks import Hook
from venuesim.engine.members import Badge, Limits
from venuesim.engine.notices import LimitsSet, Notice

_LIMITS = [field.name for field in fields(Limits)]


class HeldSettings(Hook):
    """Only what was swept is held. The rest of a client's request takes effect as it did."""

    def __init__(self, config: Config, amendments: Sequence[Amendment]) -> None:
        self._config = config
        self._paths = [_within_firm(amendment.key) for amendment in amendments]
        # By badge, and by class or None for all of them.
        self._limits: dict[tuple[Badge, str | None], dict[str, int]] = defaultdict(dict)

    def start(self) -> None:
        for path in self._paths:
            match path:
                case ["badge", id, name] if name in _LIMITS:
                    badge = self.engine.badge(id)
                    self._limits[badge, None][name] = getattr(badge.default_limits, name)
                case ["badge", id, "underlying", *parts, name] if name in _LIMITS:
                    symbol = ".".join(parts).strip('"')
                    badge = self.engine.badge(id)
                    limits = badge.class_limits[symbol.upper()]
                    self._limits[badge, symbol.upper()][name] = getattr(limits, name)
        for badge in dict.fromkeys(badge for badge, _ in self._limits):
            for underlying in self.engine.listings.classes.values():
                self._hold(badge, underlying)

    def on_notice(self, notice: Notice) -> None:
        if isinstance(notice, LimitsSet):
            self._hold(notice.badge, notice.underlying)

    def overrule(self, control: Control) -> Control | None:
        """A recorded command as it is to be given now, or None if it would undo the setting."""
        command = control.command
        if command.get("type") != "set_multi_trigger":
            return control
        kind = "badge" if command.get("badge") else "group"
        id = str(command.get(kind)).upper()
        swept = [
            path[3:] for path in self._paths if path[:3] == [kind, id.lower(), "multi_trigger"]
        ]
        if not swept:
            return control
        if [] in swept or not command.get("triggers"):
            return None
        owners = [each for firm in self._config.firm for each in getattr(firm, kind)]
        held = to_plain(next(each.multi_trigger for each in owners if each.id == id))
        return Control(command | {path[0]: held[path[0]] for path in swept})

    def _hold(self, badge: Badge, underlying: Underlying) -> None:
        held = self._limits[badge, None] | self._limits[badge, underlying.symbol]
        badge.class_limits[underlying.symbol] = replace(badge.limits(underlying), **held)


def _within_firm(key: str) -> list[str]:
    parts = key.lower().split(".")
    return parts[2:] if parts[0] == "firm" else parts
