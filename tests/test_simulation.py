import pytest

from tests.simulation import simulate


@pytest.mark.parametrize("seed", range(4))
def test_a_whole_venue_holds_its_invariants(seed):
    tally = simulate(seed, 1500)
    assert tally["fills"] > 20
    assert tally["purges"] > 0
    assert min(tally["busts"], tally["positions"], tally["snapshots"]) > 0
