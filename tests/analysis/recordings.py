"""Recordings for tests, without a server."""

from tests.support import play
from venuesim.config.reading import SHIPPED
from venuesim.journal.format import PREAMBLE, Header, record
from venuesim.journal.recording import public_settings

# One shipped scenario from each folder, which between them cover the protocols and the rules.
SAMPLES = list({path.parent: path for path in sorted(SHIPPED.rglob("*.scenario"))}.values())


def write_journal(path, scenario, alter=lambda entries: entries):
    """The journal that a server would have kept, had it been sent this scenario."""
    outcome = play(scenario, path.with_suffix(".source"))
    assert outcome.failure is None, outcome.failure
    setup = outcome.venue.setup
    header = Header("test", public_settings(setup.config), str(setup.folder))
    path.write_bytes(PREAMBLE + b"".join(map(record, [header, *alter(outcome.entries)])))
    return path
