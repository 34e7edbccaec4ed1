"""Results as JUnit XML, which every CI system reads."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from venuesim.config.files import create


@dataclass
class Case:
    group: str
    name: str
    seconds: float
    # `failure`, `error` or `skipped`; None for a pass.
    tag: str | None
    status: str
    text: str


def write_junit(path: Path, cases: list[Case]) -> None:
    counts = Counter(case.tag for case in cases)
    suite = ElementTree.Element(
        "testsuite",
        name="venuesim",
        tests=str(len(cases)),
        failures=str(counts["failure"]),
        errors=str(counts["error"]),
        skipped=str(counts["skipped"]),
    )
    for case in cases:
        element = ElementTree.SubElement(
            suite,
            "testcase",
            classname=_legal(case.group),
            name=_legal(case.name),
            time=f"{case.seconds:.3f}",
        )
        text = _legal(case.text)
        if case.tag:
            message = " ".join(text.split()) or case.status
            ElementTree.SubElement(element, case.tag, message=message).text = text
        elif text:
            ElementTree.SubElement(element, "system-out").text = text
    with create(path) as file:
        ElementTree.ElementTree(suite).write(file, "utf-8", xml_declaration=True)


def _legal(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
