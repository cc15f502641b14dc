import os

import pytest

from tests.harness.servers import Server


def pytest_runtest_setup(item):
    if os.name != "posix" and item.get_closest_marker("posix"):
        pytest.skip("needs Linux or macOS")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One `python app.py`, shared by the tests that do it no harm."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running.ready()
        assert "Traceback" not in running.output()
