import pytest

from tests.support import play
from venuesim.config.reading import SHIPPED

FILES = sorted(SHIPPED.rglob("*.scenario"))


@pytest.mark.parametrize("path", FILES, ids=[str(path.relative_to(SHIPPED)) for path in FILES])
def test_passes_in_memory_and_gives_the_same_bytes_over_tcp(path):
    in_memory = play(path.read_text(), path)
    assert in_memory.failure is None
    assert in_memory.scenario.expects_something
    over_tcp = play(path.read_text(), path, tcp=True)
    assert over_tcp.failure is None
    assert over_tcp.transcript == in_memory.transcript
