"""The list of declarations is the one place where a protocol is added."""

import re
from pathlib import Path

import pytest

from venuesim.protocols.registry import LISTENERS, PROTOCOLS

ROOT = Path(__file__).parents[2]


def test_no_two_listeners_want_the_same_port():
    numbers = [each.tcp_port for each in LISTENERS.values()]
    numbers += [each.request_port for each in LISTENERS.values() if each.feed]
    assert len(set(numbers)) == len(numbers)


@pytest.mark.parametrize("protocol", PROTOCOLS, ids=lambda each: each.key)
def test_declarations_that_share_a_listener_agree_on_it(protocol):
    listener = LISTENERS[protocol.key]
    assert (protocol.tcp_port, protocol.FRAMER) == (listener.tcp_port, listener.FRAMER)
    assert protocol is listener or protocol.market is not listener.market


def test_only_the_public_client_names_ouch_42():
    sources = [
        path for top in ("engine", "risk", "venuesim") for path in (ROOT / top).rglob("*.py")
    ]
    naming = [
        path.relative_to(ROOT).as_posix()
        for path in sources
        if "protocols" not in path.relative_to(ROOT).parts
        and re.search(r"ouch ?4\.?2|v42", path.read_text(), re.IGNORECASE)
    ]
    assert naming == ["venuesim/client.py"]
