"""The examples and reference tables in the README and docs/ are true."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import numpy as np
import pytest

from layouts.inputs.address import read_query
from layouts.inputs.view_options import View
from layouts.lessons import read_lessons
from layouts.views import VIEWS
from solver import Scenario, solve
from solver.model.catalogue import PARAMETERS, PATHS
from tests.harness.servers import ROOT
from tests.scenarios import DEFAULT, EXAMPLE_1, read_scenario
from tests.solver.sampling import sweep

PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
EVERYTHING = "\n".join(text for _, text in sorted(PAGES.items()))
BLOCKS = re.findall(r"^(`{3,})(\w+)\n(.*?)^\1$", EVERYTHING, re.DOTALL | re.MULTILINE)


def examples(language):
    found = [body for _, kind, body in BLOCKS if kind == language]
    assert found, language
    return found


def rows(page):
    lines = PAGES[ROOT / "docs" / page].splitlines()
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines if "|" in line]


@pytest.mark.parametrize(
    "code", sweep(examples("python"), every=2), ids=lambda code: code.split("\n")[-2][:30]
)
@pytest.mark.slow
def test_python_examples_run(code, tmp_path):
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    "line", sweep(sorted(set(re.findall(r"(?m)^hjb-solve .*", EVERYTHING))), every=4)
)
@pytest.mark.slow
def test_command_examples_run(line, tmp_path):
    words = shlex.split(line)[1:]
    assert subprocess.run([sys.executable, "-m", "solver", *words], cwd=tmp_path).returncode == 0
    written = re.findall(r"--(?:out|frontier) (\S+)", line)
    assert {path.name for path in tmp_path.iterdir()} == set(written)


def run_patched(folder, program, *words):
    """Run it on a copy of the solver that has the manual's patches with these words."""
    shutil.copytree(ROOT / "solver", folder / "solver", ignore=shutil.ignore_patterns("__py*"))
    patches = "".join(patch for patch in examples("diff") if any(w in patch for w in words))
    for part in patches.split("+++ ")[1:]:
        name, hunks = part.split("\n", 1)
        path = folder / name
        path.touch()
        for hunk in hunks.split("@@\n"):
            lines, text = hunk.splitlines(keepends=True), path.read_text("utf-8")
            old, new = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
            assert text.count(old) == 1, old
            path.write_text(text.replace(old, new), "utf-8")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "-c", program], cwd=folder, env=environment, check=True)


WITH_A_PENALTY = """
import numpy as np, pytest, solver
from layouts import to_plotly
from solver.schemes import work_per_step
from solver.schemes.simd import tuned
scenario = solver.load("default").replace(penalty=0.055, offset=None, dt=4e-4)
solution = solver.solve(scenario, [5])
implicit = solver.solve(scenario.replace(method="implicit", dt=0.05), [5])
np.save("w", [solution.w, implicit.w])
assert tuned.step_explicitly.signatures and work_per_step(scenario) == solution.w.size
with pytest.raises(solver.ScenarioError, match="model.penalty"):
    solver.reference(scenario)
with pytest.raises(solver.ScenarioError, match="model.penalty"):
    solver.solve(scenario.replace(method="precise"))
assert "penalty" in to_plotly(solution)["error"].layout.title.subtitle.text
"""


@pytest.mark.full
def test_the_new_term_is_solved_by_both_compiled_schemes_and_declined_by_the_rest(tmp_path):
    run_patched(tmp_path, WITH_A_PENALTY, "penalty")
    # For exponential utility a penalty φ acts like more risk: ½Aσ² + φ.
    riskier = DEFAULT.replace(volatility=0.6, offset=None, dt=4e-4)
    explicit, implicit = np.load(tmp_path / "w.npy")
    np.testing.assert_allclose(explicit, solve(riskier, [5]).w, atol=1e-10)
    riskier = riskier.replace(method="implicit", dt=0.05)
    np.testing.assert_allclose(implicit, solve(riskier, [5]).w, atol=1e-8)


WITH_A_COST_AND_A_STENCIL = """
import warnings, numpy as np, pytest, solver
from solver.schemes.integrate.kernel_choice import choose_kernel
from tests.page.offline import OfflinePage
from tests.solver.scheme_cases import final, small
warnings.filterwarnings("error", ".* is used")
for method in ("explicit", "implicit"):
    cosh = small(method=method, stiffness=0.5, drift=0.05)
    assert "own methods" in choose_kernel(cosh).name
    rates = np.linspace(0, 1.26, 64)
    curve = cosh.replace(stiffness=None, rates=rates, marginal_costs=0.5 * np.sinh(rates))
    np.testing.assert_allclose(final(cosh).w, final(curve).w, atol=1e-4)

    # back·fwd is the geometric mean of back² and fwd², so w lies between the other two's.
    bent = small(method=method, kind="mixture", volatility=1)
    assert choose_kernel(bent.replace(stencil="product"))
    paper, product, upwind = (
        final(bent.replace(stencil=name)).w[0, -1, 10] for name in ("paper", "product", "upwind")
    )
    assert (product - paper) / (upwind - paper) == pytest.approx(0.5, abs=0.05)
with pytest.raises(solver.ScenarioError, match="model.cost.stiffness"):
    solver.reference(cosh)
reply = OfflinePage().open("v=1&stiffness=0.5&stencil=product&t_start=1&nx=11&nr=11")
assert reply["content"]["panels"]["w"]["figure"] and not reply["notice"]
"""


@pytest.mark.full
def test_the_new_cost_and_stencil_run_compiled_in_both_schemes(tmp_path):
    run_patched(tmp_path, WITH_A_COST_AND_A_STENCIL, "Cosh", "_product")


WITH_A_NEW_VIEW = """
import numpy as np, solver
from tests.page.offline import OfflinePage
from tests.scenarios import unpacked
for link, plane, line in (
    ("?v=1&nx=11&nr=7", np.s_[-1], np.s_[-1, :, 3]),
    ("?v=1&nx=11&nr=7&assets=2&nx2=5", np.s_[-1, :, :, 3], np.s_[-1, :, 2, 3]),
):
    link += "&view=worth&view_shape=flat"
    worth = solver.solve(solver.load(link)).certainty_equivalent
    content = OfflinePage().open(link)["content"]
    (field,), (curve,) = (panel["figure"]["data"] for panel in content["panels"].values())
    assert "worth" in content["tabs"] and field["type"] == "heatmap"
    np.testing.assert_allclose(unpacked(field["z"]).T, worth[plane], atol=1e-6)
    np.testing.assert_allclose(unpacked(curve["y"]), worth[line])
"""


@pytest.mark.slow
def test_the_new_view_is_one_module_and_one_line(tmp_path):
    shutil.copytree(ROOT / "layouts", tmp_path / "layouts", ignore=shutil.ignore_patterns("__py*"))
    (module,) = (code for code in examples("python") if "ViewSpec(" in code)
    (tmp_path / "layouts/views/worth.py").write_text(module, "utf-8")
    listing = tmp_path / "layouts/views/__init__.py"
    listing.write_text(listing.read_text("utf-8").replace('"paper",', '"paper", "worth",'), "utf-8")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", WITH_A_NEW_VIEW]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)


def test_the_path_of_a_slider_names_real_functions_and_files():
    section = PAGES[ROOT / "docs/architecture.md"].split("## One move")[1].split("\n#")[0]
    files = [*ROOT.glob("assets/js/**/*.js"), *ROOT.glob("[cl]a*/**/*.py")]
    code = "\n".join(path.read_text("utf-8") for path in files)
    for name in re.findall(r"`(\w[\w./]*)`", section):
        if name.endswith((".js", ".py")):
            assert any(path.as_posix().endswith(name) for path in files), name
        elif name != "Plotly.react":
            assert re.search(rf"(?m)(def |function |const |^  ){name.split('.')[-1]}[( ]", code), (
                name
            )


def test_scenario_examples_are_read():
    (toml,), (json,) = examples("toml"), examples("json")
    assert read_scenario(toml.encode()) == Scenario.from_dict(tomllib.loads(toml))
    assert read_scenario(toml.encode()).replace(offset=0) == EXAMPLE_1.replace(offset=0)
    assert read_scenario(json.encode()).model.utility.high == 3


def test_the_lesson_example_is_read(tmp_path):
    (tmp_path / "7-impact.md").write_text(*examples("markdown"), encoding="utf-8")
    (step,) = read_lessons(tmp_path)["impact"].steps
    assert (step.scenario.model.cost.impact, step.view.view) == (1, "strategy")


def test_example_links_lose_nothing():
    queries = re.findall(r"8050/\?(\S+)", EVERYTHING)
    assert queries
    assert [read_query(query).dropped for query in queries] == [()] * len(queries)


def test_the_tables_list_what_exists():
    listed = {row[0]: row for row in rows("scenarios.md") if len(row) == 5 and row[0] in PARAMETERS}
    for name, parameter in PARAMETERS.items():
        _, table, _, default, _ = listed[name]
        assert f"{table}.{name}" == PATHS[name]
        assert parameter.read(name, default) == parameter.default
    assert all(f"`{name}`" in PAGES[ROOT / "docs/scenarios.md"] for name in View.parameters())
    teaching = {row[0]: row[1] for row in rows("teaching.md")}
    assert all(f"?lesson={name}" in teaching for name in read_lessons())
    for name, view in VIEWS.items():
        assert teaching[name].split("`, `") == [panel.id for panel in view.panels]


def test_make_targets_and_settings_exist():
    targets = set(re.findall(r"(?m)^([\w-]+):", (ROOT / "Makefile").read_text(encoding="utf-8")))
    assert set(re.findall(r"(?m)(?:^|`)make ([\w-]+)", EVERYTHING)) <= targets
    read = set(re.findall(r"HJB_\w+[A-Z]", (ROOT / "app.py").read_text("utf-8")))
    assert {row[0] for row in rows("deployment.md") if row[0].startswith("HJB_")} == read


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda path: path.name)
def test_links_between_pages_arrive(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        headings = re.findall(r"(?m)^#+ (.*)", PAGES.get(target, ""))
        anchors = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
        assert not anchor or anchor in anchors
