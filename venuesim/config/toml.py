"""TOML as people type it."""

import re
import tomllib
from decimal import Decimal
from typing import Any

from venuesim.engine.units import InputError

# Strings and comments come first, so that nothing inside them is touched.
_LOOSE = re.compile(
    r'''("""(?:\\.|[^\\])*?"""|\'\'\'.*?\'\'\'|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*)'''
    r"|(?<=[=\[, \t])(\$[0-9.]+|[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)?|[0-9.]+m?s)(?![\w:=-])"
    r"|(?<=[= \t])((?i:true|false))\b",
    re.DOTALL,
)


def parse_toml(text: str) -> dict[str, Any]:
    """Also takes `$1.10`, `9:30` and `10s` without quotes, and `True` for `true`."""

    def mend(match: re.Match[str]) -> str:
        return match[1] or (f'"{match[2]}"' if match[2] else match[3].lower())

    try:
        return tomllib.loads(_LOOSE.sub(mend, text), parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        at = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else ""
        if comma := re.search(r"= *\$?([0-9]+,[0-9]+)", line):
            hint = f"{comma[1]} is ambiguous: write a number with a decimal point and no comma"
            raise InputError(f"{hint} ({at[0] if at else ''})") from None
        raise InputError(str(error)) from None
