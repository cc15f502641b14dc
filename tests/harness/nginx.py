"""Finding or fetching nginx, and running a `location` block in it."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.harness.servers import ROOT, Server, Service, free_port, wait_for_port

_UNPACKED = Path(sys.prefix, "nginx")


def find() -> str:
    """On the PATH, or else Debian's package, unpacked so that it needs no privileges."""
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin", str(_UNPACKED / "usr/sbin")])
    if not shutil.which("nginx", path=path) and shutil.which("apt-get"):
        _unpack(_UNPACKED)
    if not (program := shutil.which("nginx", path=path)):
        raise FileNotFoundError("No nginx found, and apt could not fetch one. Install it.")
    return program


def _unpack(target: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # Lists of its own, since a new machine has none and only root may write the system's.
        Path(folder, "lists", "partial").mkdir(parents=True)
        apt = ["apt-get", "-o", f"Dir::State::Lists={folder}/lists", "-o", f"Dir::Cache={folder}"]
        for command in (["update"], ["download", "nginx"]):
            subprocess.run([*apt, *command], cwd=folder, check=False)
        for package in Path(folder).glob("*.deb"):
            subprocess.run(["dpkg-deb", "--extract", package, target], check=True)


@contextmanager
def nginx(location: str, folder: Path) -> Iterator[str]:
    """Yields the proxy's origin."""
    port = free_port()
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = " ".join(f"{kind}_temp_path {kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}\n"
        f"http {{ access_log off; {scratch} server {{ listen 127.0.0.1:{port};\n{location}\n}} }}",
        encoding="utf-8",
    )
    with Service([find(), "-p", str(folder), "-c", "nginx.conf"], folder / "nginx.log"):
        wait_for_port(port, "nginx")
        yield f"http://127.0.0.1:{port}"


@contextmanager
def behind_the_manuals_proxy(folder: Path) -> Iterator[str]:
    """The server and the proxy just as docs/deployment.md sets them up. Yields the page's URL."""
    manual = (ROOT / "docs" / "deployment.md").read_text("utf-8")
    (location,) = re.findall(r"```nginx\n(.*?)```", manual, re.DOTALL)
    ((name, prefix),) = re.findall(r"\$ (DASH_\w+)=(\S+) hjb-explorer", manual)
    with (
        Server(folder, HJB_WORKERS="1", **{name: prefix}) as server,
        nginx(location.replace(":8050", f":{server.ready().port}"), folder) as origin,
    ):
        yield origin + prefix
