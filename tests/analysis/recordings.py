"""Recordings for tests, without a server."""

from tests.support import play
from venuesim.config.reading import SHIPPED
from venuesim.journal.format import PREAMBLE, record
from venuesim.journal.migration import migrate
from venuesim.journal.recording import open_journal

# One shipped scenario from each folder, which between them cover the protocols and the rules.
SAMPLES = list({path.parent: path for path in sorted(SHIPPED.rglob("*.scenario"))}.values())


def write_journal(path, scenario, alter=lambda entries: entries):
    """The journal that a server would have kept, had it been sent this scenario."""
    outcome = play(scenario, path.with_suffix(".source"))
    assert outcome.failure is None, outcome.failure
    migrate(outcome.recording, path)
    with open_journal(path) as recording:
        records = [recording.header, *alter(list(recording.entries))]
    path.write_bytes(PREAMBLE + b"".join(map(record, records)))
    return path
