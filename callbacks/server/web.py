"""Waitress, kept within the open files that were granted."""

import socket
import time
from typing import Any, NamedTuple

from waitress.server import TcpWSGIServer

from callbacks.jobs.limits import LARGEST_REQUEST

_MOST_THREADS = 48  # most are asleep in a poll
_MOST_CONNECTIONS = 480  # browsers keep six each; Windows can watch 512
_IDLE_SECONDS = 0.5


class Capacity(NamedTuple):
    threads: int
    connections: int

    @classmethod
    def within(cls, open_files: int, workers: int) -> "Capacity":
        """A thread holds the store's database, its log and a result; a connection holds its
        socket and the file that it is being sent; a worker's pipes take three."""
        spare = open_files - 32 - 3 * workers
        threads = min(max(spare // 10, 2), _MOST_THREADS)
        return cls(threads, min(max((spare - 3 * threads) // 2, 6), _MOST_CONNECTIONS))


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


def serve(application: Any, listener: socket.socket, capacity: Capacity) -> None:
    """Until interrupted."""
    _Server(
        application,
        map={},
        _sock=listener,
        bind_socket=False,
        sockinfo=(listener.family, listener.type, listener.proto, listener.getsockname()),
        threads=capacity.threads,
        connection_limit=capacity.connections,
        channel_timeout=30,
        asyncore_use_poll=True,  # select() fails on a descriptor above 1023
        max_request_body_size=LARGEST_REQUEST,
    ).run()
