import pytest


@pytest.fixture
def maker(harness):
    return harness.login("MM1Q")
