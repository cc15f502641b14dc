"""Both commands, installed into an environment of their own and run outside the checkout."""

import re
import subprocess
import sys

import numpy as np
import pytest

from callbacks.routes import static_files
from layouts.lessons import read_lessons
from solver import solve
from solver.presets import presets
from solver.version import VERSION
from tests.harness.client import Client
from tests.harness.servers import ROOT, Server
from tests.scenarios import DEFAULT


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_is_whole(source, tmp_path):
    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
        (package,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "venv", "environment")
    commands = tmp_path / "environment" / "bin"
    run(commands / "pip", "install", "--quiet", package)

    for command in ("hjb-solve", "hjb-explorer"):
        assert run(commands / command, "--version").split() == [command, VERSION]
    listed = [line.split()[0] for line in run(commands / "hjb-solve", "presets").splitlines()]
    assert listed == list(presets())
    assert "Bank" in run(commands / "hjb-solve", "plan", "block-trade", "--basket", "example")
    run(commands / "hjb-solve", "solve", "default", "--out", "result.npz")
    np.testing.assert_allclose(np.load(tmp_path / "result.npz")["w"], solve(DEFAULT).w, rtol=1e-9)

    if source == "wheel":
        run(commands / "hjb-explorer", "export", "--lessons", "--out", "site")
        for name in read_lessons():
            page = tmp_path / f"site/{name}.html"
            assert page.name in (tmp_path / "site/index.html").read_text(encoding="utf-8")
            assert page.stat().st_size < 25e6

    serve = [str(commands / "hjb-explorer"), "--port", "{port}"]
    with Server(tmp_path / "server", serve, tmp_path) as server:
        client = Client(server.ready().url)
        index, layout = client.get("").text, client.get("_dash-layout").text
        for asset in (ROOT / "assets/css").iterdir():
            assert f"assets/css/{asset.name}" in index
            assert client.get(f"assets/css/{asset.name}").ok
        scripts = re.findall(r'"/([^"]*\.js)"', index)
        for script in static_files.page_scripts():
            (served,) = (
                s for s in scripts if s.endswith(f"/{script.relative_to(ROOT / 'assets/js')}")
            )
            assert client.get(served).content == script.read_bytes()
        assert "Breaking the CFL condition" in layout
        panels = client.show(DEFAULT)["content"]["panels"].values()
        assert [panel["figure"]["data"][0]["type"] for panel in panels] == ["surface"] * 4
