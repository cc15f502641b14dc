import pytest

from tests.harness.servers import Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One `python app.py`, shared by the tests that do it no harm."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running.ready()
        assert "Traceback" not in running.log.read_text()
