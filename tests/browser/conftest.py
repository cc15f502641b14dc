"""A missing Chromium fails these tests; it never skips them."""

import pytest

from tests.browser.explorer import Explorer
from tests.harness.chromium import chromium


@pytest.fixture(scope="session")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Opens the page in a fresh context. Console errors and outside requests fail the test."""
    opened = []

    def opening(target="", url=None, **options):
        opened.append(Explorer(browser, url or server.url, **options))
        return opened[-1].open(target)

    yield opening
    problems = [problem for explorer in opened for problem in explorer.problems]
    for explorer in opened:
        explorer.page.context.close()
    assert problems == []
