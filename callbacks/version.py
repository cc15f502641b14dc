"""The version of the running code. Keys include it, so new code never reads an old result."""

import hashlib
from pathlib import Path


def _digest_of_source() -> str:
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for folder in ("solver", "layouts", "callbacks"):
        for path in sorted((root / folder).rglob("*.py")):
            digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()


# Read at import, because an upgrade may replace the files while this process runs.
CODE_VERSION = _digest_of_source()
