import pytest

from tests.protocols.packing import venue


@pytest.fixture
def harness():
    return venue()
