import os

import pytest
from hypothesis import settings

from tests.support import Server

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def serve(tmp_path):
    """Starts real servers, on a manual clock unless told otherwise, and kills them afterwards."""
    servers = []

    def start(*arguments, **popen):
        clock = () if "--clock" in arguments else ("--clock", "manual")
        folder = tmp_path / f"server-{len(servers)}"
        folder.mkdir()
        servers.append(Server(folder, *clock, *arguments, **popen))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _refuse_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _refuse_skip((yield))


def _refuse_skip(report):
    """CI installs every outside judge, so there a skip means that one went missing."""
    if report.skipped and os.environ.get("VENUESIM_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr}"
    return report
