"""Why something was refused, cancelled or purged: a category for the wire, words for people."""

from enum import Enum, IntEnum, auto
from string import Formatter
from typing import Any, Final

from mypy_extensions import mypyc_attr

from venuesim.engine.units import InputError, format_duration, format_price, format_time

_TERMS_SHOWN: Final = 8


class _Figures(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "price":
            return format_price(value)
        if format_spec == "time":
            return format_time(value)
        if format_spec == "duration":
            return format_duration(value)
        if format_spec == "sum":
            return _spell_sum(value)
        return format(value, format_spec)


def _spell_sum(terms: list[int]) -> str:
    if len(terms) == 1:
        return str(terms[0])
    shown = [str(term) for term in terms[-_TERMS_SHOWN:]]
    if earlier := terms[:-_TERMS_SHOWN]:
        shown.insert(0, f"{sum(earlier)} ({len(earlier)} earlier)")
    return f"{' + '.join(shown)} = {sum(terms)}"


class Why:
    """A rule's name and its arithmetic. The text is built only when somebody reads it.

    `template` is a format string for `figures`. Beyond the usual specs it knows `{:price}`,
    `{:time}`, `{:duration}` and `{:sum}`, which spells a list as `200 + 60 = 260`.
    """

    def __init__(self, rule: str, template: str, *figures: object) -> None:
        self.rule = rule
        self.template = template
        self.figures = figures

    def __str__(self) -> str:
        if not self.figures:
            return f"{self.rule}: {self.template}"
        try:
            return f"{self.rule}: {_Figures().vformat(self.template, self.figures, {})}"
        except (Exception, SystemExit):
            # A user's hook wrote a bad template. Its plain figures are still worth reading.
            plain = tuple(each if type(each) in (int, str) else ... for each in self.figures)
            return f"{self.rule}: {self.template} {plain}"


class Category(Enum):
    """The kinds of rejection. Each gateway maps them to its own codes."""

    PRICE = auto()
    SIZE = auto()
    SPREAD = auto()
    INSTRUMENT = auto()
    LEGS = auto()
    RATIO = auto()
    TOO_MANY_STRATEGIES = auto()
    SETTING = auto()
    CROSS = auto()
    HALTED = auto()
    NOT_OPEN = auto()
    CLOSED = auto()
    REENTRY = auto()
    REPLENISH = auto()
    MULTI_TRIGGER = auto()
    KILLED = auto()
    EXPOSURE = auto()
    DISABLED = auto()
    PRICE_PROTECTION = auto()
    MARKET_ORDER = auto()
    MAX_SIZE = auto()
    MAX_VALUE = auto()
    RESTRICTED = auto()
    DUPLICATE = auto()
    RATE = auto()
    NOT_PERMITTED = auto()
    SYSTEM = auto()
    # Instructions that conflict; a peg that is malformed; one that may not be entered.
    INSTRUCTIONS = auto()
    PEG = auto()
    PEGGING = auto()
    NO_REFERENCE = auto()
    CROSSED_MARKET = auto()


class Rejection:
    def __init__(self, category: Category, why: Why) -> None:
        self.category = category
        self.why = why


# Compiled, its attributes would share a slot with its weak references and crash the collector.
@mypyc_attr(native_class=False)
class Refused(InputError):
    """A command that was not carried out, and changed nothing."""

    def __init__(self, category: Category, why: Why) -> None:
        super().__init__(str(why))
        self.rejection = Rejection(category, why)


class CancelReason(IntEnum):
    """An IntEnum only because those hash quickly, and every cancel looks up its wire code."""

    REQUESTED = auto()
    UNFILLED = auto()
    EXPIRED = auto()
    AFTER_CLOSE = auto()
    CROSS_OVER = auto()
    HALTED = auto()
    AWAY_MARKET = auto()
    POST_ONLY = auto()
    POST_ONLY_AWAY = auto()
    SELF_MATCH = auto()
    REPLACE_FAILED = auto()
    SUPERVISORY = auto()
    KILLED = auto()
    DISCONNECTED = auto()
    COLLAR = auto()
    NO_REFERENCE = auto()
    CROSSED_MARKET = auto()


class Cause(Enum):
    """Why interest was taken out of the market and is kept out."""

    THRESHOLD = auto()
    CONTRACT_LIMIT = auto()
    REQUESTED = auto()
    DISCONNECT = auto()
    MULTI_TRIGGER = auto()
    KILL = auto()
    EXPOSURE = auto()
    DISABLED = auto()


STAFF_ONLY: Final = (Cause.MULTI_TRIGGER, Cause.KILL, Cause.EXPOSURE)
