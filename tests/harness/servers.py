"""Starting and stopping the app, Redis, Celery and gunicorn as processes."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, Self, TypeVar

import psutil
import requests

from tests.harness.redis_server import redis_server

ROOT = Path(__file__).parents[2]
_Found = TypeVar("_Found")

# A test run in a shell's background ignores Ctrl-C. Its children would inherit that, but they do
# not inherit a handler that does nothing.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, lambda *_: None)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def wait_for(look: Callable[[], _Found], what: str, seconds: float = 120) -> _Found:
    """The first true value of `look()`. Refused connections count as not yet."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if found := look():
                return found
        time.sleep(0.05)
    raise TimeoutError(f"Gave up waiting for {what} after {seconds} s.")


def wait_for_port(port: int, what: str) -> None:
    wait_for(lambda: socket.create_connection(("127.0.0.1", port)), what).close()


def has_ended(process: psutil.Process) -> bool:
    try:
        return bool(process.status() == psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return True


class Service:
    """A process and its descendants, with their output in a log file."""

    def __init__(self, command: list[str], log: Path, cwd: Path = ROOT, **settings: str) -> None:
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("HJB_")}
        self.command, self.log, self.cwd = command, log, cwd
        self.environment = inherited | settings
        self.start()

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                cwd=self.cwd,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def output(self) -> str:
        return self.log.read_text(encoding="utf-8", errors="replace")

    def family(self) -> list[psutil.Process]:
        if self.process.poll() is not None:
            return []
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def workers(self) -> list[psutil.Process]:
        found = []
        for process in self.family():
            with suppress(psutil.NoSuchProcess):
                found += [process] * ("spawn_main" in " ".join(process.cmdline()))
        return found

    def kill(self) -> None:
        for member in self.family():
            with suppress(psutil.NoSuchProcess):
                member.kill()
        self.process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()


class Server(Service):
    """`python app.py`, or another command that serves the app, with its store in `folder`."""

    def __init__(
        self, folder: Path, command: list[str] | None = None, cwd: Path = ROOT, **settings: str
    ) -> None:
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}{settings.get('DASH_URL_BASE_PATHNAME', '/')}"
        words = command or [sys.executable, "app.py", "--port", "{port}"]
        folder.mkdir(exist_ok=True)
        super().__init__(
            [word.format(port=self.port) for word in words],
            folder / f"web-{self.port}.log",
            cwd,
            HJB_CACHE_DIR=str(folder),
            **settings,
        )

    def health(self) -> dict[str, object]:
        return requests.get(self.url + "health", timeout=20).json()

    def ready(self) -> Self:
        try:
            wait_for(lambda: self.health()["status"] == "ok", "the server")
        except TimeoutError as error:
            raise TimeoutError(f"{error}\n{self.output()[-3000:]}") from None
        return self


def celery_command(processes: int = 3, first: str = "") -> list[str]:
    """`first` is Python that runs before Celery does."""
    program = (
        ["-c", f"{first}\nfrom celery.__main__ import main; main()"] if first else ["-m", "celery"]
    )
    return [sys.executable, *program, "-A", "app:celery", "worker", "-c", str(processes)]


class Cluster(NamedTuple):
    redis: Service
    celery: Service
    webs: list[Server]
    url: str


@contextmanager
def cluster(
    folder: Path, hosts: int = 1, workers_each: int = 2, **settings: str
) -> Iterator[Cluster]:
    """Redis, a Celery worker, and gunicorn on as many ports as there are `hosts`."""
    port = free_port()
    url = settings["HJB_REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
    redis_command = [redis_server(), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    web_command = [sys.executable, "-m", "gunicorn", "app:server", "-b", "127.0.0.1:{port}"]
    web_command += ["--workers", str(workers_each), "--threads", "24", "--keep-alive", "30"]
    with ExitStack() as stack:
        redis = stack.enter_context(Service(redis_command, folder / "redis.log", folder))
        wait_for_port(port, "Redis")
        celery = stack.enter_context(
            Service(celery_command(), folder / "celery.log", ROOT, **settings)
        )
        webs = [
            stack.enter_context(Server(folder / f"host-{n}", web_command, ROOT, **settings))
            for n in range(hosts)
        ]
        yield Cluster(redis, celery, [web.ready() for web in webs], url)
