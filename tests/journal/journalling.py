import contextlib

import pytest

from tests.support import Harness, demo
from venuesim.engine.units import InputError
from venuesim.journal.writer import Journal


@contextlib.contextmanager
def journalled(path, *settings, setup=None):
    """A venue that recovers from the file and then records to it, as `serve --journal` does."""
    with contextlib.closing(Journal(path, fsync=False)) as journal:
        harness = Harness(venue=journal.recover(setup or demo(*settings)))
        harness.torn = journal.begin(harness.acceptor)
        if journal.recovered:
            harness.acceptor.restart()
        yield harness


def refusal(path, *settings):
    before = path.read_bytes()
    with pytest.raises(InputError) as caught, journalled(path, *settings):
        pass
    assert path.read_bytes() == before
    return str(caught.value)
