"""HJB Explorer's server: settings, the app factory, the WSGI `server` and `main()`.

The slow imports are inside functions, because every worker process imports this module too.
"""

from __future__ import annotations

import argparse
import atexit
import errno
import logging
import os
import signal
import socket
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import platformdirs

from callbacks.server import addresses
from callbacks.server.resources import raise_open_files, usable_cores
from callbacks.storage.base import StoreError

if TYPE_CHECKING:
    from dash import Dash


class StartError(Exception):
    """Raised with the reason why the server cannot start."""


@dataclass(frozen=True)
class Settings:
    """The server's settings, from HJB_* environment variables; see docs/deployment.md."""

    redis_url: str
    cache_dir: Path
    cache_bytes: int
    workers: int
    job_seconds: float
    lessons_dir: Path | None

    @classmethod
    def from_environment(cls) -> Settings:
        cache_dir = os.environ.get("HJB_CACHE_DIR") or platformdirs.user_cache_dir("hjb-explorer")
        lessons = os.environ.get("HJB_LESSONS_DIR")
        if lessons and not Path(lessons).is_dir():
            raise StartError(f"HJB_LESSONS_DIR must be a folder, and {lessons!r} is not.")
        return cls(
            redis_url=os.environ.get("HJB_REDIS_URL", ""),
            cache_dir=Path(cache_dir) / "store",
            cache_bytes=_positive_integer("HJB_CACHE_MB", 1000) * 10**6,
            # One more than the cores, so that a few long jobs cannot shut out the short ones.
            workers=_positive_integer("HJB_WORKERS", min(usable_cores() + 1, 6)),
            job_seconds=_positive_integer("HJB_JOB_SECONDS", 90),
            lessons_dir=Path(lessons) if lessons else None,
        )


def _positive_integer(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise StartError(f"{name} must be a whole number of at least 1, not {text!r}.")
    return int(text)


def create_app(settings: Settings, debug: bool = False, public_hosts: Sequence[str] = ()) -> Dash:
    """The Dash app. Without a Redis URL this also starts the worker processes."""
    raise_open_files()
    manager = _cluster_manager(settings) if settings.redis_url else _local_manager(settings)

    from callbacks.dash_app import make_dash

    app = make_dash(
        manager, lessons_dir=settings.lessons_dir, debug=debug, public_hosts=list(public_hosts)
    )
    manager.attach(app)
    return app


def _local_manager(settings: Settings) -> Any:
    from callbacks.jobs.pool import Pool
    from callbacks.storage.disk import DiskStore

    open_store = partial(DiskStore, settings.cache_dir, settings.cache_bytes)
    try:
        store = open_store()
    except StoreError as error:
        problem = f"Cannot use {settings.cache_dir}: {error.__cause__}."
        raise StartError(f"{problem} Set HJB_CACHE_DIR to another folder.") from error
    pool = Pool(open_store, settings.workers, usable_cores())
    atexit.register(pool.close)

    from callbacks.jobs.manager import LocalManager

    return LocalManager(store, pool, settings.job_seconds)


def _cluster_manager(settings: Settings) -> Any:
    try:
        from callbacks.jobs.cluster import ClusterManager

        return ClusterManager(settings.redis_url, settings.cache_bytes, settings.job_seconds)
    except ImportError as error:
        raise StartError("HJB_REDIS_URL needs the celery extra: pip install '.[celery]'") from error
    except ValueError as error:
        raise StartError(f"HJB_REDIS_URL is not usable: {error}") from error


@cache
def _made_on_first_use(name: str) -> Any:
    settings = Settings.from_environment()
    return create_app(settings).server if name == "server" else _cluster_manager(settings).celery


def __getattr__(name: str) -> Any:
    """`app:server` for WSGI servers and `app:celery` for Celery workers."""
    if name == "server" or (name == "celery" and os.environ.get("HJB_REDIS_URL")):
        return _made_on_first_use(name)
    raise AttributeError(f"app has no {name!r} (app:celery needs HJB_REDIS_URL)")


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            advice = f"Stop the other server, or try --port {port + 1}."
            raise StartError(f"Port {port} is already in use. {advice}") from error
        raise StartError(f"Cannot listen on {host}, port {port}: {error}") from error


class _ShowVersion(argparse.Action):
    """Like argparse's "version" action, but it imports the solver only when it is used."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from solver.version import VERSION

        print(parser.prog, VERSION)
        parser.exit()


def _serve(settings: Settings, host: str, port: int) -> None:
    listener = _listen(host, port)
    bound, port = listener.getsockname()[:2]
    public_hosts = [addresses.with_port(each, port) for each in addresses.public_addresses(bound)]
    server = create_app(settings, public_hosts=public_hosts).server
    _make_console_readable()

    from callbacks.server.web import ConnectionLimits, serve

    print(addresses.announcement(bound, port, public_hosts), flush=True)
    serve(server, listener, ConnectionLimits.within(raise_open_files(), settings.workers))


def _debug(settings: Settings, host: str, port: int) -> None:
    if not addresses.is_loopback(host):
        raise StartError(
            f"--debug shows the server's source and errors, so it listens on loopback only, "
            f"not on {host!r}. Leave out --host or --debug."
        )

    from callbacks.server.reloading import is_running_from_reloader, serve_reloading

    if not is_running_from_reloader():
        with _listen(host, port) as trial:
            bound, port = trial.getsockname()[:2]
        print(addresses.announcement(bound, port, []), flush=True)

    def build() -> Any:
        _make_console_readable()
        return create_app(settings, debug=True).server

    serve_reloading(build, host, port)


def _make_console_readable() -> None:
    """Set up the console. The import is late, because it would delay the workers' start."""
    from solver.cli.console import make_console_readable

    make_console_readable()


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = argparse.ArgumentParser(
        prog="hjb-explorer",
        description="Serve the dashboard.",
        epilog="Two more commands have a --help of their own: `hjb-explorer export` writes a copy "
        "that needs no server, and `hjb-explorer check` lists the mistakes in your lessons.",
    )
    parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets a whole class in")
    parser.add_argument("--port", type=int, default=8050, help="default: %(default)s")
    parser.add_argument(
        "--debug", action="store_true", help="Dash's developer tools and reloading; loopback only"
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    logging.basicConfig(format="%(levelname)s %(name)s: %(message)s")
    logging.getLogger("waitress").setLevel(logging.ERROR)  # it warns whenever it is busy
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if arguments[:1] == ["export"]:
            from callbacks.live_copy.command import export

            return export(arguments[1:], Settings.from_environment().lessons_dir)
        if arguments[:1] == ["check"]:
            from layouts.lessons.check import check

            return check(arguments[1:], Settings.from_environment().lessons_dir)
        options = parser.parse_args(arguments)
        run = _debug if options.debug else _serve
        run(Settings.from_environment(), options.host, options.port)
    except StartError as error:
        _make_console_readable()
        print(f"hjb-explorer: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        pass
    return 0


if __name__ == "__main__":
    sys.exit(main())
