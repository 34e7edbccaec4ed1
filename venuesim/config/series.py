"""The option series that a venue file lists, with their ids."""

from collections.abc import Iterator
from typing import Literal

from venuesim.config.schema import Config, OptionClass, Series

MAX_SERIES = 1_000_000

_TYPES: tuple[Literal["call", "put"], ...] = ("call", "put")


def count_series(option_class: OptionClass) -> int:
    return 2 * len(option_class.expiries) * len(option_class.strikes) + len(option_class.series)


def numbered_series(config: Config) -> Iterator[tuple[int, int, Series]]:
    """Each series with the index of its class and its id.

    Ids count up from the class's `first_id`, or from the last class's end: by expiry, then strike,
    the call before the put. A series that has an id of its own keeps it.
    """
    highest = 0
    for index, option_class in enumerate(config.option_class):
        grid = [
            Series(expiry, strike, kind)
            for expiry in option_class.expiries
            for strike in option_class.strikes
            for kind in _TYPES
        ]
        next_id = option_class.first_id or highest + 1
        for series in sorted(
            grid + option_class.series, key=lambda s: (s.expiry, s.strike, s.type)
        ):
            id = series.id or next_id
            next_id += series.id is None
            highest = max(highest, id)
            yield index, id, series


def expiry_warning(config: Config) -> str | None:
    today = config.clock.date
    expired = sum(series.expiry < today for _, _, series in numbered_series(config))
    return f"{expired} series expired before {today}, and cannot trade" if expired else None
