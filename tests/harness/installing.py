"""Installing a program that the tests need and pip does not have."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable

Attempt = list[list[str]]


def with_apt(package: str) -> list[Attempt]:
    """No attempt where there is no apt, or we may not use it."""
    if shutil.which("apt-get") and os.geteuid() == 0:
        return [[["apt-get", "update"], ["apt-get", "install", "-y", package]]]
    return []


def ensure(find: Callable[[], str | None], attempts: list[Attempt], advice: str) -> str:
    """The program's path, after as many attempts as it takes. Their output goes to stderr."""
    quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    remaining = iter(attempts)
    while not (path := find()):
        for command in next(remaining, None) or sys.exit(advice):
            subprocess.run(command, env=quiet, stdout=sys.stderr, check=False)
    return path
