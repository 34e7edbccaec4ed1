"""What happened, a line to each message and to each decision."""

from __future__ import annotations

from venuesim.engine.units import format_time
from venuesim.protocols.codec.text import Fields, brief, spell
from venuesim.views.state import Json

# Every port's stream opens with these, and they would bury the rest.
REFERENCE_DATA = (
    "directory",
    "permission",
    "parameters",
    "rapid_fire",
    "spread_multiplier",
    "contract_limit",
    "system_event",
    "reg_sho",
)
_ROUTINE = (
    "accepted",
    "replaced",
    "executed",
    "refreshed",
    "quoted",
    "connected",
    "away_quote",
    "away_trade",
)


def spell_command(command: Json) -> str:
    fields = {
        name: str(value).lower() if isinstance(value, bool) else as_text(value)
        for name, value in command.items()
    }
    return "ctl " + spell(fields.pop("type"), fields)


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


class Transcript:
    def __init__(self, verbose: bool = False, unshown: tuple[str, ...] = ()) -> None:
        """`unshown` are more types of event that only a verbose one has."""
        self._unshown = _ROUTINE + unshown
        self.lines: list[str] = []
        self._verbose = verbose

    def say(self, time: int, text: str) -> None:
        self.lines.append(f"{format_time(time)}  {printable(text)}")

    def message(
        self, time: int, port: str, arrow: str, name: str, fields: Fields, opening: bool = False
    ) -> None:
        """`opening` marks what came with a login."""
        if self._verbose or not (opening and name in REFERENCE_DATA):
            self.say(
                time, f"{port:<6} {arrow} {spell(name, fields if self._verbose else brief(fields))}"
            )

    def event(self, time: int, view: Json) -> None:
        kind = view["type"]
        if not self._verbose and (
            kind in self._unshown or (kind == "canceled" and "why" not in view)
        ):
            return
        if "why" in view:
            subject = [
                view[key]
                for key in ("clearing_firm", "badge", "port", "underlying", "instrument")
                if view.get(key)
            ]
            self.say(time, f"{'':<6} * {' '.join([kind, *subject])}: {view['why']}")
        else:
            fields = {
                key: as_text(value)
                for key, value in view.items()
                if key not in ("id", "time", "type")
            }
            self.say(time, f"{'':<6} * {spell(kind, fields)}")


def as_text(value: object) -> str:
    """A JSON value as a scenario would write it."""
    if isinstance(value, list):
        return ",".join(map(str, value))
    return "none" if value is None else str(value)
