"""Which release this is, and whether its hot modules are compiled."""

from importlib.metadata import version

from venuesim.engine import book


def describe_build() -> str:
    compiled = not (book.__file__ or "").endswith(".py")
    return f"venuesim {version('venuesim')} ({'compiled' if compiled else 'pure Python'})"
