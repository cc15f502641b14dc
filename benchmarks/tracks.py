"""What one picture costs, and how soon an idle server delivers a whole track."""

import tempfile
import time
from pathlib import Path

import msgspec

from benchmarks.timing import best_seconds, print_table
from callbacks.prefetch.codec import pack_picture
from callbacks.prefetch.pictures import at_stop, picture_of
from layouts.inputs.form import slider_stops
from layouts.messages import Request
from solver import Scenario, load, solve
from solver.model.catalogue import PARAMETERS
from tests.harness.client import Client, moving
from tests.harness.servers import Server

_SLIDER = "volatility"
_STOPS = slider_stops(PARAMETERS[_SLIDER])
_PRESETS = ("default", "opening", "example-3-auto")


def _costs(scenario: Scenario) -> list[str]:
    stops, request = _STOPS[5::10], msgspec.convert(moving(_SLIDER, scenario), Request)
    runs = [scenario.replace(**{_SLIDER: stop}) for stop in stops]
    seconds = best_seconds(
        {
            "picture": lambda: [
                pack_picture(picture_of(at_stop(request, _SLIDER, s))) for s in stops
            ],
            "frame": lambda: [solve(run, [run.grid.horizon]) for run in runs],
        }
    )
    return [f"{1e3 * each / len(stops):.1f} ms" for each in seconds.values()]


def _delivery(client: Client, scenario: Scenario) -> list[str]:
    """To the first page that asks, and to the next."""
    times = []
    for _ in range(2):
        began = time.monotonic()
        track = client.track(moving(_SLIDER, scenario), _STOPS)
        times.append(f"{time.monotonic() - began:.2f} s")
    made = [picture for picture in track.values() if picture]
    return [f"{len(made)} of {len(track)}", f"{sum(map(len, made)) / 1e6:.2f} MB", *times]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, Server(Path(scratch)) as server:
        client = Client(server.ready().url)
        costs = {name: _costs(load(name)) for name in _PRESETS}  # while the other workers start
        rows = [[name, *cost, *_delivery(client, load(name))] for name, cost in costs.items()]
    print_table(
        f"The track of {_SLIDER}. Targets on default: 1.5 MB and 3 s.",
        ["Preset", "One picture", "Solving its frame", "Made", "Sent", "First page", "Next page"],
        rows,
    )
