import pytest

from tests.harness.servers import Server


@pytest.fixture
def start(tmp_path):
    """Starts a server of the test's own, to break or to set up differently."""
    servers = []

    def started(command=None, **settings):
        servers.append(Server(tmp_path, command, **{"HJB_WORKERS": "1"} | settings))
        return servers[-1].ready()

    yield started
    for server in servers:
        server.kill()
