import subprocess
import sys

import pytest

PROGRAM = """
import os, sys
from venuesim.cli.quick_start import load_libraries
before = dict(os.environ)
load_libraries()
import venuesim.cli.server_process
print(sorted({"rich", "pygments", "jinja2", "openpyxl", "dpkt"} & set(sys.modules)))
import rich.console
print(os.environ == before)
"""


@pytest.mark.parametrize("certificates", [None, "mine.pem"])
def test_a_server_loads_no_library_that_it_does_not_use_and_a_hook_still_can(
    monkeypatch, certificates
):
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    if certificates:
        monkeypatch.setenv("SSL_CERT_FILE", certificates)
    printed = subprocess.check_output([sys.executable, "-P", "-c", PROGRAM], text=True)
    assert printed.split() == ["[]", "True"]
