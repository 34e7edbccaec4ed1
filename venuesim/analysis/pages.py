"""The templates of pages that need nothing but a browser. Whatever they are given stays text."""

from __future__ import annotations

from typing import Any

import jinja2

from venuesim.engine.units import MILLISECOND, format_duration, format_time
from venuesim.scenario.transcript import printable


def template(package: str, name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(package, ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    environment.filters["time"] = format_time
    environment.filters["duration"] = lambda time: format_duration(time - time % MILLISECOND)
    return environment.get_template(name)


def _printable(value: Any) -> Any:
    """A client's id can hold any byte, and a file's name need not be Unicode."""
    if type(value) is not str:
        return value
    return "\n".join(map(printable, value.split("\n")))
