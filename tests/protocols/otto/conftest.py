import pytest


@pytest.fixture
def broker(harness):
    return harness.login("BROKO")
