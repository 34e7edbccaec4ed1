"""The pytest plugin: a `venue` fixture, and scenario files as tests. See docs/testing.md.

pytest imports this in every project that has venuesim installed, so the rest is imported on use.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from venuesim.drill.fixture import FixtureVenue

__all__ = ["venue"]


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "venue(*settings, config=None, history=None): amend the `venue` fixture, or give it files",
    )


@pytest.fixture
def venue(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Iterator[FixtureVenue]:
    """A fresh exchange in its own process, on free ports, with a manual clock."""
    from venuesim.config.amendments import Amendment
    from venuesim.config.reading import load
    from venuesim.config.user_hooks import anchor_hooks
    from venuesim.drill.fixture import FixtureVenue

    # The nearest mark comes last, so a test's own overrides its module's.
    marks = list(request.node.iter_markers("venue"))[::-1]
    if unknown := {name for mark in marks for name in mark.kwargs} - {"config", "history"}:
        raise pytest.UsageError(f"the venue mark takes config= and history=, not {min(unknown)}=")
    settings = [setting for mark in marks for setting in mark.args]
    for history in [mark.kwargs["history"] for mark in marks if "history" in mark.kwargs][-1:]:
        settings.append(f"history.file = {json.dumps(str(request.path.parent / history))}")
    files = [
        request.path.parent / mark.kwargs["config"] for mark in marks if "config" in mark.kwargs
    ]
    file = files[-1] if files else None
    settings = [anchor_hooks(each, request.path.parent, file) for each in settings]
    config = load(file, [Amendment.parse(each, f"venue({each!r})") for each in settings]).config
    arguments = [f"--set={each}" for each in settings]
    arguments += [f"--config={file}"] if file else []
    running = FixtureVenue(tmp_path_factory.mktemp("venue"), arguments, config.control.staff_token)
    yield running
    running.stop()
    # pytest shows this only for a test that failed.
    print(running.log())


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix == ".scenario":
        return ScenarioFile.from_parent(parent, path=file_path)
    return None


class ScenarioFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield ScenarioTest.from_parent(self, name=self.path.stem)


class ScenarioTest(pytest.Item):
    def runtest(self) -> None:
        from venuesim.engine.units import InputError
        from venuesim.scenario.parser import read_scenario
        from venuesim.scenario.runner import Runner
        from venuesim.serving import loop

        try:
            outcome = loop.run(Runner(read_scenario(self.path)).run())
        except InputError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        print("\n".join(outcome.transcript))
        if outcome.failure:
            pytest.fail(outcome.failure, pytrace=False)
        if not outcome.scenario.expects_something:
            pytest.skip("it expects nothing")

    def reportinfo(self) -> tuple[Any, int, str]:
        return self.path, 0, f"scenario {self.path.name}"
