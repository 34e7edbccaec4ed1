import pytest

from tests.support import Harness


@pytest.fixture
def harness():
    """At noon sharp, which is the time that `packing.reply` expects."""
    return Harness()


@pytest.fixture
def rival(harness):
    return harness.login("RIVL5")
