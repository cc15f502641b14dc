"""What `solve`, `presets` and `sweep` do."""

import csv
import io
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import numpy as np
from tqdm import tqdm

from solver.cli.arguments import overridden, read_range, read_times
from solver.cli.summary import COLUMNS, describe, measure
from solver.cli.workers import all_cores, interruptible_map
from solver.errors import ScenarioError
from solver.formats.data import csv_chunks, replaced_whole, write_npz
from solver.formats.notation import write_value
from solver.loading import load_with_trade
from solver.presets import presets
from solver.solution import OnProgress
from solver.solving import solve


def list_presets(options: Namespace) -> int:
    width = max(map(len, presets()))
    for name, preset in presets().items():
        print(f"{name:{width}}  {preset.title}. {preset.summary}")
    return 0


def solve_one(options: Namespace) -> int:
    scenario = overridden(load_with_trade(options.scenario)[0], options.set)
    times = read_times(options.times)
    ending = options.out.suffix.lower() if options.out else None
    if ending not in (None, ".npz", ".csv"):
        raise ScenarioError("--out", f"must end in .npz or .csv, not {options.out.name!r}.")
    # Opened first, so that a bad path is found before a long solve.
    with replaced_whole(options.out) if options.out else nullcontext() as file:
        with progress_bar("solving") as on_progress:
            solution = solve(scenario, np.array(times) if times else None, on_progress=on_progress)
        with progress_bar("measuring the error") as on_progress:
            summary = describe(solution, on_progress)
        if file and ending == ".csv":
            file.writelines(csv_chunks(solution))
        elif file:
            write_npz(solution, file)
    print(summary + (f"\nWrote      {options.out}" if options.out else ""))
    return 0


def sweep(options: Namespace) -> int:
    name, values = read_range(options.range)
    texts = [write_value(value) or "auto" for value in values]
    base = load_with_trade(options.scenario)[0]
    scenarios = [overridden(base, [*options.set, f"{name}={text}"]) for text in texts]
    table = io.StringIO()
    writer = csv.DictWriter(table, [name, *COLUMNS], lineterminator="\n")
    writer.writeheader()
    with replaced_whole(options.out) if options.out else nullcontext() as file:
        with all_cores() as pool:
            results = interruptible_map(pool, measure, scenarios)
            rows = list(tqdm(results, total=len(texts), disable=None))
        writer.writerows({name: text} | row for text, row in zip(texts, rows, strict=True))
        if file:
            file.write(table.getvalue().encode())
        else:
            print(table.getvalue(), end="")
    failures = sum(row["status"] != "ok" for row in rows)
    if failures:
        print(f"hjb-solve: {failures} of {len(rows)} runs failed; see status.", file=sys.stderr)
    return 1 if failures else 0


@contextmanager
def progress_bar(label: str) -> Iterator[OnProgress]:
    layout = "{desc} {percentage:3.0f}% |{bar}| {elapsed}"
    with tqdm(total=100, desc=label, bar_format=layout, leave=False, disable=None) as bar:
        yield lambda progress: bar.update(int(100 * progress.fraction) - bar.n)
