"""Solutions as NPZ and tidy CSV, and files that are written whole or not at all."""

import hashlib
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from solver.formats.files import write_scenario
from solver.model.scenario import Scenario
from solver.solution import Solution


def write_npz(solution: Solution, file: IO[bytes]) -> None:
    """The public arrays, and under "scenario" the TOML that reproduces them."""
    names = ("t", "x", "r", "w", "log_loss", "rate")
    arrays = {name: getattr(solution, name) for name in names}
    np.savez(file, scenario=write_scenario(solution.scenario), **arrays)


def csv_chunks(solution: Solution) -> Iterator[bytes]:
    """One row per node and time, with every digit."""
    yield b"t,x,r,w,log_loss,rate\n"
    revenues = solution.r.tolist()
    for n, t in enumerate(solution.t.tolist()):
        for i, x in enumerate(solution.x.tolist()):
            columns = (a[n, i].tolist() for a in (solution.w, solution.log_loss, solution.rate))
            rows = zip(revenues, *columns, strict=True)
            yield "".join(f"{t},{x},{r},{w},{loss},{rate}\n" for r, w, loss, rate in rows).encode()


def describing_name(scenario: Scenario) -> str:
    """The start of a file name that says what was solved. Its last part tells runs apart."""
    grid, kind, method = scenario.grid, scenario.model.utility.kind, scenario.scheme.method
    digest = hashlib.sha256(write_scenario(scenario).encode()).hexdigest()[:4]
    return f"hjb-{kind}-{method}-{grid.nx}x{grid.nr}-{digest}"


@contextmanager
def replaced_whole(path: Path) -> Iterator[IO[bytes]]:
    """Write beside `path`, and move into place only if the block ends well."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
