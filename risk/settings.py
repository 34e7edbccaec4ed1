"""The protections' settings, as the venue file spells them."""

from typing import Literal

from msgspec import Struct

from venuesim.engine.commands import Count
from venuesim.engine.day import CLOSE
from venuesim.engine.units import (
    HOUR,
    MILLISECOND,
    MINUTE,
    SECOND,
    Duration,
    InputError,
    Percent,
    Price,
    TimeOfDay,
    format_duration,
)

MIN_WINDOW = 100 * MILLISECOND
FILED_WINDOW_CAP = Duration(15 * SECOND)
SQF_WINDOW_CAP = 30 * SECOND


class Section(Struct, forbid_unknown_fields=True, omit_defaults=True):
    pass


def check_window(window: int, cap: int) -> None:
    if not MIN_WINDOW <= window <= cap:
        shortest, longest = format_duration(MIN_WINDOW), format_duration(cap)
        raise InputError(f"window {format_duration(window)} is outside {shortest} to {longest}")
    if window % MILLISECOND:
        raise InputError(f"window {format_duration(window)} is not in whole milliseconds")


class MultiTriggerSettings(Section):
    window: Duration
    triggers: Count


class AccessSettings(Section):
    max_order_size: Count | None = None
    max_order_value: Price | None = None
    restricted: list[str] = []
    duplicate_window: Duration | None = None
    max_orders_per_second: Count | None = None
    max_daily_value: Price | None = None


class BandRow(Section):
    """Applies to reference prices from `from_price` up. The first row that fits is used."""

    from_price: Price
    percent: Percent
    wide_percent: Percent
    tier: Literal[1, 2] | None = None
    cap: Price | None = None
    wide_cap: Price | None = None

    def __post_init__(self) -> None:
        if min(self.from_price, self.percent, self.wide_percent) < 0:
            raise InputError("from_price, percent and wide_percent cannot be negative")
        if any(cap is not None and cap <= 0 for cap in (self.cap, self.wide_cap)):
            raise InputError("a cap must be over 0; leave it out to have none")

    def tiers(self) -> tuple[int, ...]:
        return (1, 2) if self.tier is None else (self.tier,)


WIDE_UNTIL = TimeOfDay(9 * HOUR + 45 * MINUTE)
WIDE_BEFORE_CLOSE = 25 * MINUTE
WIDE_FROM = TimeOfDay(CLOSE - WIDE_BEFORE_CLOSE)

# The LULD plan's parameters, which are also the table that Limit Order Protection was filed with.
PLAN_TABLE = (
    BandRow(Price(3_0001), Percent(5_00), Percent(10_00), tier=1),
    BandRow(Price(3_0001), Percent(10_00), Percent(20_00), tier=2),
    BandRow(Price(7500), Percent(20_00), Percent(40_00)),
    BandRow(Price(0), Percent(75_00), Percent(150_00), cap=Price(1500), wide_cap=Price(3000)),
)


class LopSettings(Section):
    rule: Literal["table", "flat"] = "table"
    row: tuple[BandRow, ...] = PLAN_TABLE
    wide_until: TimeOfDay = WIDE_UNTIL
    wide_from: TimeOfDay = WIDE_FROM

    def __post_init__(self) -> None:
        if self.wide_until > self.wide_from:
            raise InputError("wide_until cannot be later than wide_from")
        lowest: dict[int, int] = {}
        for number, row in enumerate(self.row, 1):
            reached = [t for t in row.tiers() if t not in lowest or row.from_price < lowest[t]]
            if not reached:
                raise InputError(f"row {number} would never be used; put higher prices first")
            lowest |= dict.fromkeys(reached, row.from_price)
        for tier in (1, 2):
            if lowest.get(tier) != 0:
                raise InputError(f"the table needs a row with from_price = 0 for tier {tier}")
