"""How long the kernels take to compile, and to load from the cache, in a fresh process."""

import os
import subprocess
import sys
import tempfile

from benchmarks.timing import print_table

_SCRIPT = """
import time
marks = [time.process_time()]
from solver import kernels, schemes
marks.append(time.process_time())
for step in (lambda: schemes.warm_up("explicit"), kernels.warm_up):
    step()
    marks.append(time.process_time())
print(*(after - before for before, after in zip(marks, marks[1:])))
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        cold = _seconds(cache)
        cached = [min(times) for times in zip(*(_seconds(cache) for _ in range(3)), strict=True)]
    print_table(
        "CPU seconds in a fresh process. The first kernel also pays for starting Numba.",
        ["Cache", "`import solver`", "The explicit scheme", "All other kernels"],
        [
            [name, *(f"{seconds:.2f}" for seconds in row)]
            for name, row in (("empty", cold), ("filled", cached))
        ],
    )


def _seconds(cache: str) -> list[float]:
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    output = subprocess.check_output([sys.executable, "-c", _SCRIPT], env=environment, text=True)
    return [float(word) for word in output.split()]
