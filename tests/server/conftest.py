import itertools
import sys
import threading
from types import SimpleNamespace

import pytest
from werkzeug.serving import make_server

from callbacks.dash_app import make_dash
from callbacks.jobs import manager
from callbacks.jobs.worker import run_job
from callbacks.storage.disk import DiskStore
from tests.harness.servers import Server

# It listens on loopback all the same.
_ON_A_NETWORK = (
    "import app; app.addresses.public_addresses = lambda bound: ['192.0.2.7'];"
    "app.main(['--port', '{port}'])"
)


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """A second shared server, with every setting away from its default."""
    settings = {"HJB_WORKERS": "1", "HJB_CACHE_MB": "3", "HJB_JOB_SECONDS": "2"}
    folder, command = tmp_path_factory.mktemp("small"), [sys.executable, "-c", _ON_A_NETWORK]
    with Server(folder, command, DASH_URL_BASE_PATHNAME="/course/pde/", **settings) as server:
        yield server.ready()


@pytest.fixture
def start(tmp_path):
    """Starts a server of the test's own, to break. Such a test is marked `full`."""
    servers = []

    def started(command=None, **settings):
        servers.append(Server(tmp_path, command, **{"HJB_WORKERS": "1"} | settings))
        return servers[-1].ready()

    yield started
    for server in servers:
        server.kill()


class Stalled:
    """The app in this process. Its clock and its one worker move only when the test says so."""

    def __init__(self, folder):
        self.seconds, self._messages, ticks = 0.0, [], itertools.count()
        self.store = store = DiskStore(folder, 10**9)
        store.now = lambda: self.seconds + 1e-9 * next(ticks)
        pool = SimpleNamespace(state="ready", submit=self._messages.append)
        self._manager = manager.LocalManager(store, pool, job_seconds=90)
        app = make_dash(self._manager)
        self._manager.attach(app)
        self.http = make_server("127.0.0.1", 0, app.server, threaded=True)
        self.url = f"http://127.0.0.1:{self.http.port}/"

    def work(self):
        while self._messages:
            run_job(self._manager.queue, self._messages.pop(0))


@pytest.fixture
def stalled(tmp_path, monkeypatch):
    monkeypatch.setattr(manager, "_LONG_POLL_SECONDS", 0)
    app = Stalled(tmp_path)
    threading.Thread(target=app.http.serve_forever, args=[0.01], daemon=True).start()
    yield app
    app.http.shutdown()
