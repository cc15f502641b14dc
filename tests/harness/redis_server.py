"""Finding or installing Redis. `python -m tests.harness.redis_server` prints the path of one."""

import shutil
import sys
from pathlib import Path

from tests.harness.installing import ensure, with_apt

_CONDA_PREFIX = Path(sys.prefix) / "redis"


def find() -> str | None:
    return shutil.which("redis-server") or shutil.which("redis-server", path=_CONDA_PREFIX / "bin")


def redis_server() -> str:
    if not (path := find()):
        raise FileNotFoundError("No Redis found. Run: python -m tests.harness.redis_server")
    return path


def install() -> str:
    """With apt where we may; otherwise conda-forge's build, which needs no privileges."""
    create = ["create", "-y", "-p", str(_CONDA_PREFIX), "--override-channels", "-c", "conda-forge"]
    tools = filter(shutil.which, ("micromamba", "mamba", "conda"))
    attempts = with_apt("redis-server") + [[[tool, *create, "redis-server"]] for tool in tools]
    advice = "Could not install Redis. Put redis-server on the PATH, with apt or Homebrew, say."
    return ensure(find, attempts, advice)


if __name__ == "__main__":
    print(install())
