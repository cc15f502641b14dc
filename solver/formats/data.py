"""Solutions as NPZ and tidy CSV, and files that are written whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from solver.formats.files import write_scenario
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


def describing_name(solution: Solution) -> str:
    """A file name, without its ending, that says what was solved."""
    scenario = solution.scenario
    grid = scenario.grid
    kind, method = scenario.model.utility.kind, scenario.scheme.method
    stopped = "" if solution.t[-1] >= grid.horizon else "-diverged"
    return f"hjb-{kind}-{method}-{grid.nx}x{grid.nr}{stopped}"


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
