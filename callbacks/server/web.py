"""The normal web server: waitress, with its threads and connections fitted to the file limit."""

import socket
import time
from typing import Any, NamedTuple

from waitress.server import TcpWSGIServer

from callbacks.jobs.limits import LARGEST_REQUEST

_MOST_THREADS = 48  # most of them are asleep in a long poll
_MOST_CONNECTIONS = 480  # browsers keep six each; Windows can watch 512
_IDLE_SECONDS = 0.5


class ConnectionLimits(NamedTuple):
    threads: int
    connections: int

    @classmethod
    def within(cls, open_files: int, workers: int) -> "ConnectionLimits":
        """As many threads and connections as fit in this many open files.

        A thread needs one, for what it reads. A connection needs two: its socket and the file being
        sent. A worker's pipes need three, and the store and the listener fit in 32.
        """
        spare = open_files - 32 - 3 * workers
        threads = min(max(spare // 10, 2), _MOST_THREADS)
        return cls(threads, min(max((spare - threads) // 2, 6), _MOST_CONNECTIONS))


class _Server(TcpWSGIServer):
    def readable(self) -> bool:
        """When full, close the connection that has been idle longest, so that no one waits."""
        if len(self._map) >= self.adj.connection_limit:
            idle = [
                channel
                for channel in self.active_channels.values()
                if not (channel.request or channel.requests or channel.total_outbufs_len)
                and channel.last_activity < time.time() - _IDLE_SECONDS
            ]
            if idle:
                min(idle, key=lambda channel: channel.last_activity).will_close = True
        return bool(super().readable())


def serve(application: Any, listener: socket.socket, limits: ConnectionLimits) -> None:
    """Serve until the process is interrupted."""
    _Server(
        application,
        map={},
        _sock=listener,
        bind_socket=False,
        sockinfo=(listener.family, listener.type, listener.proto, listener.getsockname()),
        threads=limits.threads,
        connection_limit=limits.connections,
        channel_timeout=30,
        asyncore_use_poll=True,  # select() fails on a descriptor above 1023
        max_request_body_size=LARGEST_REQUEST,
    ).run()
