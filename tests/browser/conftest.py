"""A missing Chromium fails these tests; it never skips them."""

import pytest

from tests.browser.explorer import Explorer
from tests.harness.chromium import chromium


@pytest.fixture(scope="session")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def spare_pages():
    return []


@pytest.fixture
def revisit(browser, server, spare_pages, request):
    """As `visit`, on the page that an earlier test left, which takes a tenth of the time.

    It has no WebGL, and it remembers its tracks and which sliders were moved.
    """
    explorer = spare_pages.pop() if spare_pages else Explorer(browser, server.url, webgl=False)
    failures = request.session.testsfailed

    def going(target="", size=(1440, 900)):
        explorer.resize(size)
        return explorer.go(target) if explorer.page.url != "about:blank" else explorer.open(target)

    yield going
    if explorer.problems or request.session.testsfailed > failures:
        explorer.page.context.close()
    else:
        spare_pages.append(explorer.let_go())
    assert explorer.problems == []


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
