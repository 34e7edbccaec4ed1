"""Sparing `serve` the part of its libraries' loading that it has no use for.

A test suite starts a venue for each test, so each tenth of a second counts.
"""

import gc
import importlib
import os
import sys
from collections.abc import Iterator, MutableMapping
from contextlib import contextmanager
from typing import Any


def load_libraries() -> None:
    # Neither imports nor orders make cycles that outlive them, so the collector can look seldom.
    gc.set_threshold(100_000, 50, 100)
    # If it finds rich, it loads that and Pygments to colour tracebacks. Ours are plain text.
    with _standing_in(sys.modules, "rich", None):
        importlib.import_module("structlog")
    # It would parse the bundle of trusted certificates twice, for an HTTPS client.
    with _standing_in(os.environ, "SSL_CERT_FILE", os.devnull):
        importlib.import_module("aiohttp")


@contextmanager
def _standing_in(mapping: MutableMapping[str, Any], key: str, value: object) -> Iterator[None]:
    before = mapping.get(key)
    mapping[key] = value
    try:
        yield
    finally:
        if before is None:
            del mapping[key]
        else:
            mapping[key] = before
