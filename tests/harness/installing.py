"""Installing a program that the tests need and pip does not have."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable

Attempt = list[list[str]]


def with_apt(*arguments: str) -> list[Attempt]:
    """Two attempts, as a download may fail. None where there is no apt, or we may not use it."""
    if not (shutil.which("apt-get") and os.geteuid() == 0):
        return []
    apt = ["apt-get", "-o", "DPkg::Lock::Timeout=300", "-o", "Acquire::Retries=3"]
    return 2 * [[[*apt, "update"], [*apt, "install", "-y", *arguments]]]


def try_installing(find: Callable[[], str | None], attempts: list[Attempt]) -> str | None:
    """The program's path, after as many attempts as it takes. Their output goes to stderr."""
    quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    for attempt in attempts:
        if find():
            break
        for command in attempt:
            subprocess.run(command, env=quiet, stdout=sys.stderr, check=False)
    return find()


def ensure(find: Callable[[], str | None], attempts: list[Attempt], advice: str) -> str:
    """As `try_installing`, but exits with `advice` if every attempt fails."""
    return try_installing(find, attempts) or sys.exit(advice)
