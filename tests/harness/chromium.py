"""Finding or installing Chromium. `python -m tests.harness.chromium` makes sure of one."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Playwright, sync_playwright

from tests.harness.installing import ensure, with_apt

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


def find(playwright: Playwright) -> str | None:
    """HJB_CHROMIUM, then the PATH, then Playwright's own download."""
    candidates = [os.environ.get("HJB_CHROMIUM"), *map(shutil.which, _NAMES)]
    candidates.append(playwright.chromium.executable_path)
    return next((path for path in candidates if path and Path(path).exists()), None)


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        if not (path := find(playwright)):
            raise FileNotFoundError("No Chromium found. Run: python -m tests.harness.chromium")
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        try:
            yield browser
        finally:
            browser.close()


def install() -> None:
    """With apt where we may; otherwise Playwright's build, which needs no privileges."""
    attempts = [
        *with_apt("chromium"),
        [[sys.executable, "-m", "playwright", "install", "chromium"]],
    ]
    advice = "Could not install Chromium. Install it, or set HJB_CHROMIUM to its path."
    with sync_playwright() as playwright:
        ensure(lambda: find(playwright), attempts, advice)


if __name__ == "__main__":
    install()
