"""The plain schemes define the numbers, and everything compiled is held to them."""

import json
import os
import platform
import subprocess
import sys

import numpy as np
import pytest

from solver import SolveError, solve
from solver.analysis.accuracy import attempt
from solver.analysis.effort import expected_work
from solver.schemes import work_per_step
from solver.schemes.integrate import kernel_choice, steppers
from solver.schemes.integrate.run import Run
from solver.schemes.stability import forecast
from solver.schemes.step_control import own_control
from solver.solution import ignore_progress
from tests.harness.servers import ROOT
from tests.scenarios import EXAMPLE_3
from tests.solver.sampling import random_scenario
from tests.solver.scheme_cases import small


@pytest.fixture
def plainly(monkeypatch):
    def run(function, *arguments):
        with monkeypatch.context() as patch:
            patch.setattr(kernel_choice, "COMPILING", False)
            return function(*arguments)

    return run


def started(scenario):
    return Run(scenario, np.array([scenario.grid.horizon]), own_control(scenario), ignore_progress)


def drawn(seed):
    rng = np.random.default_rng(seed)
    values = {
        "nx": rng.integers(3, 24),
        "nr": rng.integers(3, 45),
        "stencil": rng.choice(["paper", "upwind"]),
        "boundary": rng.choice(["open", "paper", "reference"], p=[0.45, 0.45, 0.1]),
        "r_min": -2,
        "r_max": 1.5,
        "t_start": 0.8,
    }
    if values["boundary"] == "reference":
        values["kind"] = "exponential"  # whose truth is quick
    if seed % 4 == 0:
        values |= {"assets": 2, "nx2": rng.integers(3, 10)}
    elif seed % 4 == 1:
        values["power"] = rng.choice([1.5, 3])
    scenario = random_scenario(rng, **values)
    step = min(forecast(scenario).dt_limit / 2, 0.01)
    return scenario.replace(dt=step if rng.random() < 0.7 else None, horizon=0.8 + 25 * step)


@pytest.mark.parametrize("seed", range(80))
def test_the_tuned_kernel_gives_the_plain_schemes_numbers(seed, plainly):
    scenario = drawn(seed)
    times = np.array([scenario.grid.horizon])
    assert isinstance(started(scenario)._stepper, steppers.CompiledStepper)
    assert isinstance(plainly(started, scenario)._stepper, steppers.PlainStepper)
    tuned, plain = solve(scenario, times), plainly(solve, scenario, times)
    np.testing.assert_allclose(tuned.log_loss, plain.log_loss, rtol=1e-11, atol=1e-11)
    assert tuned.history.steps == plain.history.steps
    for measure in ("courant", "least_slope", "largest_jump"):
        ours, theirs = (getattr(run.history, measure) for run in (tuned, plain))
        np.testing.assert_allclose(ours, theirs, rtol=1e-8)


@pytest.mark.parametrize("seed", [n for n in range(100, 140) if n % 4])
def test_a_long_run_of_fixed_steps_misses_no_worst_figure(seed, plainly):
    scenario = drawn(seed).replace(power=[2, 1.5, 3][seed % 3], nx=9, nr=15, dt=None)
    step = min(forecast(scenario).dt_limit / 2, 0.02)
    scenario = scenario.replace(dt=step, horizon=0.8 + 400.3 * step)
    tuned, plain = attempt(scenario), plainly(attempt, scenario)
    assert tuned.failure == plain.failure
    ours, theirs = tuned.solution.history, plain.solution.history
    for measure, worst in (("courant", max), ("least_slope", min), ("largest_jump", max)):
        expected = worst(getattr(theirs, measure))
        assert worst(getattr(ours, measure)) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("power", [1.05, 1.3, 1.5, 1.55, 2, 2.5, 3, 8])
@pytest.mark.parametrize(
    "window",
    [{}, {"offset": 1, "r_min": 450, "r_max": 454, "risk_aversion": 1}],
    ids=["ordinary", "with differences whose products underflow"],
)
def test_every_power_gives_the_plain_schemes_numbers(power, window, plainly):
    scenario = small(dt=1e-4, horizon=1.02, volatility=0.1, drift=0.01, nr=41)
    scenario = scenario.replace(power=power, **window)
    tuned, plain = solve(scenario, [1.02]), plainly(solve, scenario, [1.02])
    np.testing.assert_allclose(tuned.log_loss, plain.log_loss, rtol=1e-13, atol=1e-13)


@pytest.mark.parametrize("nr", range(3, 12))
@pytest.mark.parametrize(
    "changes",
    [{}, {"boundary": "paper", "power": 2.5, "drift": 0.05}, {"assets": 2, "nx2": 5, "offset": 1}],
)
def test_rows_shorter_than_a_vector_stay_in_the_tuned_kernel(nr, changes, plainly):
    scenario = small(nr=nr, kind="mixture", stencil="upwind", **changes)
    assert isinstance(started(scenario)._stepper, steppers.CompiledStepper)
    tuned, plain = solve(scenario, [1.105, 1.2]), plainly(solve, scenario, [1.105, 1.2])
    np.testing.assert_allclose(tuned.log_loss, plain.log_loss, rtol=1e-12, atol=1e-12)
    for measure in ("courant", "least_slope", "largest_jump"):
        ours, theirs = (getattr(run.history, measure) for run in (tuned, plain))
        np.testing.assert_allclose(ours, theirs, rtol=1e-9)


def test_work_is_counted_for_the_path_that_runs(plainly):
    short, long = (small(nr=nr) for nr in (3, 16))
    assert work_per_step(short) == work_per_step(long) < work_per_step(small(nr=17))
    assert plainly(expected_work, long) > 100 * expected_work(long)


@pytest.mark.parametrize("seed", [n for n in range(200, 224) if n % 4])
def test_the_compiled_implicit_scheme_gives_the_plain_ones_numbers(seed, plainly):
    scenario = drawn(seed)
    scenario = scenario.replace(method="implicit", horizon=1.2, dt=0.1 if seed % 3 else None)
    if scenario.grid.dt is None:
        scenario = scenario.replace(horizon=0.9)
    times = [scenario.grid.horizon]
    compiled, plain = solve(scenario, times), plainly(solve, scenario, times)
    np.testing.assert_allclose(compiled.log_loss, plain.log_loss, rtol=1e-8, atol=1e-8)
    assert compiled.history.steps == plain.history.steps
    np.testing.assert_allclose(compiled.history.courant, plain.history.courant, rtol=1e-5)


@pytest.mark.parametrize("spoilt", [None, np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("nr", [5, 21])
def test_a_level_that_fails_within_a_burst_is_caught_on_its_step(spoilt, nr):
    run = started(small(dt=1e-3, horizon=2, drift=0.05, nr=nr))
    run.advance(1 + 1e-3 * np.arange(1, 201))
    level = run._stepper.levels[0]
    level[5, 2] = level[5, 1] if spoilt is None else spoilt
    with pytest.raises(SolveError) as failure:
        run.advance(1 + 1e-3 * np.arange(201, 211))
    assert failure.value.time == pytest.approx(1.2)


def test_both_diverge_on_the_same_step(plainly):
    for scenario in (EXAMPLE_3, small(dt=0.2, horizon=20, nr=81)):
        tuned, plain = attempt(scenario), plainly(attempt, scenario)
        assert tuned.blew_up and tuned.failure == plain.failure
        assert tuned.solution.history.steps == plain.solution.history.steps


def in_a_new_process(prelude, scenarios, **environment):
    script = f"""{prelude}
import json, sys
from solver import solve
print(json.dumps([solve(s, [1.2]).log_loss.tolist() for s in json.load(sys.stdin)]))"""
    documents = json.dumps([scenario.to_dict() for scenario in scenarios])
    command, environment = [sys.executable, "-c", script], os.environ | environment
    done = subprocess.run(
        command, input=documents, env=environment, cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    for scenario, log_loss in zip(scenarios, json.loads(done.stdout), strict=True):
        np.testing.assert_allclose(log_loss, solve(scenario, [1.2]).log_loss, atol=1e-9)
    return done.stderr


@pytest.mark.full
def test_all_three_methods_run_with_the_compiler_off():
    scenario = small(nx=5, nr=11, kind="mixture", offset=1, drift=0.02, tolerance=1e-3)
    methods = [scenario.replace(method=name) for name in ("explicit", "implicit", "precise")]
    others = [small(power=3, boundary="reference"), small(assets=2, nx2=5, correlation=0.5)]
    assert not in_a_new_process("", methods + others, NUMBA_DISABLE_JIT="1")


def test_if_the_tuned_kernel_cannot_be_built_the_general_one_runs_and_says_so():
    broken = "import sys; sys.modules['solver.compiled.lanes'] = None"
    assert "general kernel is used" in in_a_new_process(broken, [small(drift=0.05)])


@pytest.mark.full
@pytest.mark.skipif(platform.machine() != "x86_64", reason="it names an x86 processor")
def test_vectors_of_four_give_the_same_numbers(tmp_path):
    cases = [small(nr=nr, power=power, drift=0.05) for nr in (3, 5, 6, 21) for power in (2, 2.5, 3)]
    cases += [small(assets=2, nx2=5, nr=4), small(stencil="upwind", power=1.5, dt=None)]
    four = "from solver.compiled.lanes import WIDTH; assert WIDTH == 4"
    older = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert not in_a_new_process(four, cases, **older)
