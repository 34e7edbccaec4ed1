"""The compiled and the pure build behave alike. `make test-compiled` names the other one."""

import gc
import os
import subprocess
import sys
import weakref

import pytest

from venuesim.config.reading import SHIPPED
from venuesim.engine.reasons import Category, Refused, Why

OTHER = os.environ.get("VENUESIM_PURE_PYTHON")


def test_every_scenario_gives_the_same_bytes_in_another_process(tmp_path):
    """With no other build, it still holds this one against itself under another hash seed."""
    runs = []
    for seed, python in enumerate([sys.executable, OTHER or sys.executable], 1):
        command = [
            python,
            "-P",
            "-m",
            "venuesim",
            "replay",
            "-q",
            SHIPPED,
            "--pcap",
            tmp_path / f"{seed}",
        ]
        runs.append(
            subprocess.Popen(
                command, stdout=subprocess.DEVNULL, env=os.environ | {"PYTHONHASHSEED": str(seed)}
            )
        )
    assert [run.wait(300) for run in runs] == [0, 0]
    assert (tmp_path / "1").stat().st_size > 100_000
    if (tmp_path / "1").read_bytes() != (tmp_path / "2").read_bytes():
        pytest.fail("the captures differ")


def test_a_refusal_in_a_cycle_is_collected_with_what_it_holds():
    error, held = Refused(Category.SIZE, Why("a", "b")), set()
    error.cycle, error.held = error, held
    watch = weakref.ref(held)
    del error, held
    gc.collect()
    assert watch() is None
