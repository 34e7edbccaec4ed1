"""Which release this is, and whether its hot modules are compiled."""

from importlib.util import find_spec

from venuesim import VERSION


def describe_build() -> str:
    book = find_spec("venuesim.engine.book")
    pure = book is None or (book.origin or "").endswith(".py")
    return f"venuesim {VERSION} ({'pure Python' if pure else 'compiled'})"
