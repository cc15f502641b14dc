"""`python -m benchmarks [part ...]` runs the parts named, or all of them."""

import argparse
from importlib import import_module

from benchmarks.timing import hardware

# Each is a module of this package with a function `main`.
PARTS = {
    "explicit": "a whole explicit solve against NumPy, JAX and Devito",
    "scaling": "the implicit scheme's time against nodes, and memory against steps",
    "two_assets": "two assets against one: time, scaling and memory",
    "baskets": "plans for baskets against CVXPY, and their time and memory",
    "accuracy": "error against run time for the three methods",
    "compilation": "compiling the kernels and loading them from the cache",
    "tracks": "the cost of a picture, and the size and delay of a whole track",
    "lessons": "reading a long lesson, and one with a pasted image",
    "dragging": "how often a held slider's plots are drawn in Chromium, against Plotly.react",
    "visits": "start-up, payloads and a slow link in Chromium",
    "load": "two kinds of class, on one machine and on Celery",
    "soak": "ten minutes of dragging, with workers killed now and then",
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    listing = "; ".join(f"{name}: {summary}" for name, summary in PARTS.items())
    parser.add_argument("parts", nargs="*", metavar="part", help=f"{listing}. Default: all.")
    parts = parser.parse_args().parts or list(PARTS)
    for unknown in (part for part in parts if part not in PARTS):
        parser.error(f"there is no part {unknown!r}; choose from {', '.join(PARTS)}")
    print(hardware())
    for part in parts:
        import_module(f"benchmarks.{part}").main()


if __name__ == "__main__":
    main()
