"""The `hjb-solve` command."""

import _thread
import argparse
import re
import signal
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from solver.cli.commands import list_presets, solve_one, sweep
from solver.cli.console import make_console_readable
from solver.cli.planning import plan_trade
from solver.errors import ScenarioError
from solver.formats.trades import ARGUMENTS, BY_ASSET
from solver.solution import SolveError
from solver.version import VERSION

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


class OneLineParser(argparse.ArgumentParser):
    """Reports a mistake in one line, without the usage text."""

    def __init__(self, **details: Any) -> None:
        super().__init__(**details)
        # Before Python 3.14, argparse takes -2e5 for an option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message} (see --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    make_console_readable()
    options = _parser().parse_args(arguments)
    # Unwind on `kill` as on Ctrl-C, so that drafts are removed and workers stopped.
    signal.signal(signal.SIGTERM, _terminate)
    sys.unraisablehook = _repeat_lost_interrupt
    try:
        return int(options.run(options))
    except ScenarioError as error:
        return _complain(str(error), BAD_INPUT)
    except SolveError as error:
        return _complain(str(error), FAILED)
    except MemoryError:
        return _complain("Out of memory. Reduce nx, nr or the number of times.", FAILED)
    except OSError as error:
        paths = [str(path) for path in vars(options).values() if isinstance(path, Path)]
        place = f"Cannot write {' and '.join(paths)}" if paths else "Failed"
        return _complain(f"{place}: {error.strerror or error}.", FAILED)
    except KeyboardInterrupt:
        return _complain("Interrupted; nothing was written.", INTERRUPTED)


class _Terminated(KeyboardInterrupt):
    """Once a plain KeyboardInterrupt has passed through an `exec`, Python exits by SIGINT."""


def _terminate(*_: object) -> NoReturn:
    raise _Terminated


def _repeat_lost_interrupt(lost: Any) -> None:
    """Python drops an exception raised in a C callback, and LLVM makes many as kernels load."""
    if not issubclass(lost.exc_type, KeyboardInterrupt):
        return sys.__unraisablehook__(lost)
    # Thread.start would wait here, and on a busy machine the new interrupt would be lost here too.
    _thread.start_new_thread(_interrupt_soon, ())


def _interrupt_soon() -> None:
    time.sleep(0.01)
    _thread.interrupt_main(signal.SIGTERM)


def _complain(message: str, status: int) -> int:
    print("hjb-solve:", " ".join(message.split()), file=sys.stderr)
    return status


def _parser() -> argparse.ArgumentParser:
    parser = OneLineParser(
        prog="hjb-solve", description="Solve the HJB equation of optimal liquidation."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    shared = OneLineParser(add_help=False)
    shared.add_argument(
        "scenario", metavar="FILE_OR_PRESET", help="a TOML or JSON file, a preset or a link"
    )
    shared.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter, such as nx=81 or dt=auto; may be repeated",
    )

    one = commands.add_parser("solve", parents=[shared], help="solve one scenario")
    one.add_argument("--times", nargs="+", metavar="T", help="the times to go to keep")
    one.add_argument("--out", type=Path, help="write the solution to this .npz or .csv file")
    one.set_defaults(run=solve_one)

    trade = commands.add_parser("plan", parents=[shared], help="a schedule, its cost and its risk")
    for name, parameter in ARGUMENTS.items():
        by_asset = name in BY_ASSET
        trade.add_argument(
            f"--{name.replace('_', '-')}",
            nargs="+" if by_asset else None,
            metavar="N",
            help=parameter.help + " With two assets, give two." * by_asset,
        )
    trade.add_argument(
        "--basket", metavar="FILE", help="a CSV file with a row for each asset, or 'example'"
    )
    trade.add_argument("--out", type=Path, help="write the schedule to this CSV file")
    trade.add_argument("--frontier", type=Path, help="write the frontier to this CSV file")
    trade.set_defaults(run=plan_trade)

    commands.add_parser("presets", help="list the presets").set_defaults(run=list_presets)

    many = commands.add_parser("sweep", parents=[shared], help="vary a parameter, on all cores")
    many.add_argument(
        "range",
        metavar="NAME=VALUES",
        help="such as nx=21,41,81 (a list) or volatility=0.1:0.5:9 (first:last:count) "
        "or impact=0.01:1:5:log (spaced logarithmically)",
    )
    many.add_argument("--out", type=Path, help="write the table to this CSV file, not the screen")
    many.set_defaults(run=sweep)
    return parser
