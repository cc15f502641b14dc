"""TLS in front of a port on loopback, as a hosted Redis has it."""

import asyncio
import queue
import ssl
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def tls_in_front_of(port: int, folder: Path) -> Iterator[tuple[int, Path]]:
    """Yields the secure port, and its self-signed certificate."""
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([*command.split(), *names], check=True, capture_output=True)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate, key)

    async def copy(reader, writer):
        with suppress(OSError):
            while data := await reader.read(1 << 16):
                writer.write(data)
        writer.close()

    async def relay(reader, writer):
        with suppress(OSError):
            inner_reader, inner_writer = await asyncio.open_connection("127.0.0.1", port)
            await asyncio.gather(copy(reader, inner_writer), copy(inner_reader, writer))
        writer.close()

    async def serve():
        loop, done = asyncio.get_running_loop(), asyncio.Event()
        loop.set_exception_handler(lambda *_: None)  # refused handshakes are part of the tests
        server = await asyncio.start_server(relay, "127.0.0.1", 0, ssl=context)
        started.put(
            (server.sockets[0].getsockname()[1], lambda: loop.call_soon_threadsafe(done.set))
        )
        await done.wait()
        server.close()

    # All of it runs in a thread, because Playwright may have left a loop running in this one.
    started = queue.SimpleQueue()
    thread = threading.Thread(target=lambda: asyncio.run(serve()))
    thread.start()
    secure_port, stop = started.get(timeout=60)
    try:
        yield secure_port, certificate
    finally:
        stop()
        thread.join()
