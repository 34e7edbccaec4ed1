"""The venue that the pytest fixture gives: it can be crashed, and it can run drills."""

from __future__ import annotations

import json
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from venuesim.serving.launch import VENUESIM, RunningVenue


class FixtureVenue(RunningVenue):
    FORKS = True

    def __init__(self, folder: Path, venue_options: list[str], token: str) -> None:
        """`venue_options` are the `--config` and `--set` that say which venue it is."""
        self._folder = folder
        self._venue_options = venue_options
        journal = f"--journal={folder / 'venue.journal'}"
        super().__init__(folder, "--clock=manual", journal, *venue_options, token=token)

    def drill(
        self,
        *drills: str | Path,
        port: str | Sequence[str],
        command: Sequence[str | Path],
        strict: bool = False,
        allow: Sequence[str] = (),
        jobs: int = 1,
    ) -> list[dict[str, Any]]:
        """Run drills, each on a fresh copy of this venue. The test fails unless they pass."""
        __tracebackhide__ = True
        folder = Path(tempfile.mkdtemp(prefix="drill-", dir=self._folder))
        card = folder / "scorecard.json"
        words = [*map(str, drills), *self._venue_options, f"--json={card}", f"--keep={folder}"]
        words += [f"--port={name}" for name in ([port] if isinstance(port, str) else port)]
        words += [f"--allow={name}" for name in allow] + ["--strict"] * strict + [f"--jobs={jobs}"]
        if isinstance(command, str) or not command:
            raise ValueError('command is a list of words, such as ["./quoter", "{port}"]')
        run = subprocess.run(
            [*VENUESIM, "drill", *words, "--", *map(str, command)], capture_output=True, text=True
        )
        if not card.exists():
            raise ValueError(run.stderr.strip())
        if run.returncode:
            raise AssertionError(f"the client did not pass:\n{run.stdout}")
        results: list[dict[str, Any]] = json.loads(card.read_text())["drills"]
        return results
