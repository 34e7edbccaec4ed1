import shutil

import pytest

from tests.support import TIMEOUT

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
# Keeps the browser from calling home.
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture
async def page():
    """A page that fails the test if a script raises or the security policy is broken."""
    playwright = pytest.importorskip("playwright.async_api", reason="playwright is not installed")
    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        pytest.skip(f"none of {', '.join(BROWSERS)} is on PATH")
    playwright.expect.set_options(timeout=TIMEOUT * 1000)
    async with playwright.async_playwright() as driver:
        browser = await driver.chromium.launch(executable_path=executable, args=FLAGS)
        page = await browser.new_page(viewport={"width": 1440, "height": 900})
        problems = []
        page.on("pageerror", problems.append)
        page.on("console", lambda line: "Policy" in line.text and problems.append(line.text))
        yield page
        await browser.close()
    assert problems == []
