"""Solutions as NPZ and tidy CSV, and files that are written whole or not at all."""

import hashlib
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

import numpy as np

from solver.arrays import Array
from solver.formats.files import write_scenario
from solver.model.asset_names import names_of
from solver.model.scenario import Scenario
from solver.solution import Solution


def write_npz(solution: Solution, file: IO[bytes]) -> None:
    """The public arrays, and under "scenario" the TOML that reproduces them."""
    arrays: dict[str, Any] = solution.axes | _fields(solution)
    np.savez(file, scenario=write_scenario(solution.scenario), **arrays)


def csv_chunks(solution: Solution) -> Iterator[bytes]:
    """One row per node and time, with every digit."""
    fields = _fields(solution)
    yield f"{','.join(solution.axes | fields)}\n".encode()
    *outer, revenues = (list(map(repr, nodes.tolist())) for nodes in solution.axes.values())
    for index in np.ndindex(solution.log_loss.shape[:-1]):
        start = ",".join(nodes[i] for nodes, i in zip(outer, index, strict=True))
        columns = (map(repr, array[index].tolist()) for array in fields.values())
        rows = map(",".join, zip(revenues, *columns, strict=True))
        yield "".join(f"{start},{row}\n" for row in rows).encode()


@lru_cache(maxsize=64)  # the page asks both before a run and after it
def describing_name(scenario: Scenario) -> str:
    """The start of a file name that says what was solved. Its last part tells runs apart."""
    kind, method = scenario.model.utility.kind, scenario.scheme.method
    digest = hashlib.sha256(write_scenario(scenario).encode()).hexdigest()[:4]
    return f"hjb-{kind}-{method}-{'x'.join(map(str, scenario.shape))}-{digest}"


def _fields(solution: Solution) -> dict[str, Array]:
    rates = dict(zip(names_of("rate", len(solution.rates)), solution.rates, strict=True))
    return {"w": solution.w, "log_loss": solution.log_loss, **rates}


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
