"""How long the kernels take to compile, and to load from the cache, in a fresh process."""

import os
import subprocess
import sys
import tempfile

from benchmarks.timing import print_table

_SCRIPT = """
import time
marks = [time.process_time()]
import solver.references, solver.schemes
marks.append(time.process_time())
for package in (solver.schemes, solver.references):
    package.warm_up()
    marks.append(time.process_time())
print(*(after - before for before, after in zip(marks, marks[1:])))
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        cold = _seconds(cache)
        cached = [min(times) for times in zip(*(_seconds(cache) for _ in range(3)), strict=True)]
    print_table(
        "CPU seconds in a fresh process. The first kernel also pays for starting Numba.",
        ["Cache", "`import solver`", "The paper's schemes", "Precise method and references"],
        [
            [name, *(f"{seconds:.2f}" for seconds in row)]
            for name, row in (("empty", cold), ("filled", cached))
        ],
    )


def _seconds(cache: str) -> list[float]:
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    output = subprocess.check_output([sys.executable, "-c", _SCRIPT], env=environment, text=True)
    return [float(word) for word in output.split()]
