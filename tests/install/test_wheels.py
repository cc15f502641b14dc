"""On each platform, what an installer would choose needs no compiler."""

import os
import subprocess
import sys

import pytest

from tests.harness.servers import ROOT

PLATFORMS = ["x86_64-manylinux_2_28", "aarch64-apple-darwin", "x86_64-apple-darwin", "windows"]


def index_of_pip():
    asked = [sys.executable, "-m", "pip", "config", "get", "global.index-url"]
    configured = subprocess.run(asked, capture_output=True, text=True).stdout.strip()
    index = os.environ.get("PIP_INDEX_URL") or configured
    return {"UV_DEFAULT_INDEX": index} if index else {}


@pytest.mark.parametrize("python", ["3.11", "3.13"])
@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_newest_versions_allowed_have_wheels(platform, python):
    settings = index_of_pip() | os.environ | {"MACOSX_DEPLOYMENT_TARGET": "13.0"}

    def resolved(*options):
        command = [sys.executable, "-m", "uv", "pip", "compile", "requirements.txt", *options]
        command += ["--python-platform", platform, "--python-version", python]
        command += ["--quiet", "--no-header", "--no-annotate", "--no-python-downloads"]
        return subprocess.check_output(command, cwd=ROOT, env=settings, text=True).split()

    chosen = resolved()
    assert any(line.startswith("llvmlite==") for line in chosen)
    assert chosen == resolved("--only-binary", ":all:")
