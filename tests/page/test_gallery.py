"""Each number in the gallery's measurements, computed here from `solve` and `reference`."""

import re

import numpy as np
import pytest

from layouts.views.paper.gallery import FIGURES, PANEL
from solver import reference, solve
from solver.analysis.accuracy import attempt
from tests.page.offline import OfflinePage
from tests.scenarios import EXAMPLE_1, EXAMPLE_3, unpacked
from tests.solver import textbook

STEPS_1 = 0.04 * np.arange(1, 251)


def closed_form(t, x, r):
    kappa = 0.1 * np.sqrt(1 / (2 * 0.1))
    return 0.1 * kappa * x**2 / np.tanh(kappa * t) - r


def error(scenario, times, r):
    """Of w, and as a percentage, over (t, x)."""
    runs = (
        run(scenario, times).at(times[:, None], scenario.grid.x, r).w for run in (solve, reference)
    )
    w, true = runs
    return np.abs(w - true), 100 * np.abs(w / true - 1)


def residual(scenario, t):
    dt = scenario.grid.dt
    before, after = reference(scenario, [t, t + dt]).w
    return np.abs((after - before)[:, 1:-1] / dt - textbook.hamiltonian(scenario, before))[
        1:-1
    ].max()


def exact(s):
    return [closed_form(10, 0, 1), 0, closed_form(0.04, 1, 1), 1, 0.04]


def from_the_scheme(s):
    absolute, _ = error(s, STEPS_1, 1)
    return [absolute.max(), absolute[49:].max(), 2]


def relative(s):
    absolute, percent = error(s, STEPS_1, -130 / 3)
    return [percent[1].max(), percent[49:].max(), 2, percent.max(), absolute[1].max()]


def second_error(s):
    absolute, percent = error(s, np.linspace(s.grid.start, 10, 100), -45)
    return [absolute[-1].max(), 10, error(EXAMPLE_1, STEPS_1, 1)[0][-1].max(), percent.max()]


def mixture(s):
    assert attempt(EXAMPLE_3).solution.history.steps == 1
    return [error(s, np.array([10.0]), 0.8)[0].max(), 10]


def concave_up_to(s):
    solution = solve(s, [10])
    dented = (np.diff(solution.value[0], 2, axis=0) > 1e-14).any(axis=1)
    return [10, np.abs(solution.x[1:-1][dented]).min() - s.grid.dx, 1.45]


MEASURED = [
    exact,
    lambda s: [0.04 * residual(s, t) for t in (0.04, 0.08)],
    from_the_scheme,
    relative,
    lambda s: [residual(s, s.grid.start), residual(s, 0.2504), residual(s, 2), 2],
    second_error,
    mixture,
    concave_up_to,
]


@pytest.mark.parametrize("figure", FIGURES, ids=lambda figure: str(figure.number))
def test_the_measurement_is_right_and_its_link_draws_it(figure):
    quoted = re.findall(r"-?\d+(?:\.\d+)?", figure.measurement.replace("−", "-"))
    rounded = [float(f"{value:.3g}") for value in MEASURED[figure.number - 1](figure.scenario)]
    assert list(map(float, quoted)) == rounded
    content = OfflinePage().open(figure.query)["content"]
    assert content["answer"].startswith(f"The paper: {figure.claim} Here:")
    assert (
        content["panels"][PANEL]["figure"] and figure.guess in content["panels"][PANEL]["caption"]
    )


def test_the_first_figure_is_cut_at_r_1_which_is_no_node():
    trace = OfflinePage().open(FIGURES[0].query)["content"]["panels"][PANEL]["figure"]["data"][0]
    assert 1 not in EXAMPLE_1.grid.r
    np.testing.assert_allclose(
        unpacked(trace["z"])[:, 0], closed_form(0.04, EXAMPLE_1.grid.x, 1), atol=1e-6
    )
