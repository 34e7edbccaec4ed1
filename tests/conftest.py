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
        servers.append(Server(tmp_path / f"server-{len(servers)}", *clock, *arguments, **popen))
        servers[-1].wait_for_ready()
        return servers[-1]

    yield start
    for server in servers:
        server.process.kill()
        server.process.wait()
