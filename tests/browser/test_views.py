import re

import pytest
from playwright.sync_api import expect

from layouts.lessons import read_lessons
from layouts.views import VIEWS
from solver import reference, solve
from tests.harness.servers import Server
from tests.scenarios import DEFAULT, EXAMPLE_1, EXAMPLE_3_AUTO


def test_each_view_answers_its_question_and_works_only_when_opened(revisit):
    explorer = revisit(EXAMPLE_3_AUTO.replace(nx=21, weight=0.3))
    answers = {
        "concavity": "V is concave",
        "boundaries": "the edges cause up to",
        "convergence": "takes the error from",
        "strategy": "A sure cost of",
    }
    for name, words in answers.items():
        jobs = explorer.jobs_started()
        explorer.press(VIEWS[name].title)
        expect(explorer["#answer"]).to_contain_text(words)
        assert all(explorer.drawn(panel.id) for panel in VIEWS[name].panels[1:3])
        assert explorer.jobs_started() - jobs == (name != "concavity")
    explorer.choose("lessons", "The paper's figures")
    explorer["#gallery .figures button"].first.click()
    assert explorer.drawn("paper-figure") == "heatmap"


def test_a_click_on_the_concavity_map_moves_the_slices(revisit):
    explorer = revisit((EXAMPLE_3_AUTO, "view=concavity&direction=x"))
    expect(explorer["#answer"]).to_contain_text("up to |x| = 1.4")
    explorer.drawn("concavity")
    explorer["#plot-concavity .nsewdrag"].click(force=True)
    expect(explorer["#note-slice-r"]).to_have_text("At x = 0")
    expect(explorer["#box-x"]).to_have_value("0")


@pytest.mark.full
def test_the_choice_of_edges_above_the_plots_keeps_in_step_with_the_sidebars(revisit):
    explorer = revisit((DEFAULT.replace(nx=11, nr=11), "view=boundaries"))
    tool, control = explorer["[data-parameter=boundary]"], explorer["[data-control=boundary]"]
    for used, other, choice in ((tool, control, "Paper"), (control, tool, "Open")):
        used.get_by_text(choice, exact=True).click()
        expect(other.locator("[aria-pressed=true]")).to_have_text(choice)
        explorer.until("is => location.search.includes('boundary=paper') === is", choice == "Paper")
    explorer.press("Precise")
    expect(tool).to_be_hidden()


def test_a_click_on_the_map_of_weights_shows_that_nodes_stencil(revisit):
    explorer = revisit((DEFAULT, "view=convergence"))
    explorer.press("Theorem")
    expect(explorer["#answer"]).to_contain_text("Monotone, stable and consistent")
    explorer.drawn("monotone")
    explorer["#plot-monotone .nsewdrag"].click(force=True)
    expect(explorer["#note-weights"]).to_contain_text("At x = 0,")
    expect(explorer["#plot-weights .textpoint"].first).to_have_text("own: 1")  # nothing is held


def test_the_true_solution_is_one_click_from_a_run_that_diverges_or_is_refused(revisit):
    for scenario in (DEFAULT.replace(dt=0.05), DEFAULT.replace(dt=1e-8)):
        explorer = revisit(DEFAULT)
        explorer.type("dt", str(scenario.grid.dt))
        explorer.press("Show the true solution")
        expect(explorer["#answer"]).to_contain_text("The true solution at t = 5")
        explorer.settle().expect_heights("w", reference(DEFAULT).w[-1])


@pytest.mark.full
def test_pinning_a_run_and_moving_a_slider_compares_them(revisit):
    explorer = revisit(DEFAULT)
    explorer.choose("more", "Pin run")
    expect(explorer["#empty-changes"]).to_contain_text("Nothing yet")
    explorer.type("impact", "0.25")
    expect(explorer["#empty-changes"]).to_have_text("Price impact (λ): 0.5 → 0.25")
    difference = solve(DEFAULT.replace(impact=0.25)).w[-1] - solve(DEFAULT).w[-1]
    explorer.expect_heights("difference", difference)
    expect(explorer["#plot-both-x .legendtext"]).to_have_text(["this run", "pinned"])
    explorer.page.reload()
    explorer.settle().expect_heights("difference", difference)


@pytest.mark.full
def test_walking_through_a_lesson(revisit):
    explorer = revisit(DEFAULT)
    explorer.choose("lessons", "The paper's example 1")
    expect(explorer["#gauge-cfl-exact"]).to_have_text("162.002")
    steps = read_lessons()["example-1"].steps
    for number, step in enumerate(steps, 1):
        expect(explorer["#lesson h2"]).to_have_text(step.title)
        expect(explorer["#lesson math"].first).to_be_visible()
        answer = explorer["#lesson details p"]
        expect(answer).to_be_hidden()
        explorer["#lesson summary"].click()
        expect(answer).to_be_visible()
        explorer.press("Set this up")
        claims = [("#answer", "true cost"), ("#detail-error", "2.445%"), ("#detail-error", "1.09")]
        place, claim = claims[number - 1]
        expect(explorer.settle()[place]).to_contain_text(claim)
        if number < len(steps):
            explorer.press("Next →")
    expect(explorer.page).to_have_url(re.compile("lesson=example-1&step=3"))

    explorer.open("lesson=example-1&step=2")
    expect(explorer["#lesson h2"]).to_have_text(steps[1].title)
    expect(explorer["#box-nr"]).to_have_value(str(EXAMPLE_1.grid.nr))


def test_each_step_of_a_lesson_shows_its_own_formulas(revisit):
    explorer = revisit("lesson=cfl")
    formula = explorer["#lesson math"].first
    expect(formula).to_contain_text("H(w)")
    explorer.press("Next →")
    expect(formula).to_have_text("Δt")
    explorer.press("← Back")
    expect(formula).to_contain_text("H(w)")


@pytest.mark.full
def test_a_lecturers_lesson_shows_markup_as_text(visit, tmp_path):
    text = "# Mine <i>x</i>\n\nShort.\n\n## One\n\nA <b>tag</b> and <script>alert(1)</script>.\n"
    (tmp_path / "mine.md").write_text(text, encoding="utf-8")
    with Server(tmp_path, HJB_LESSONS_DIR=str(tmp_path), HJB_WORKERS="1") as server:
        explorer = visit("lesson=mine", url=server.ready().url, webgl=False)
        expect(explorer["#lesson .caption"]).to_contain_text("Mine <i>x</i>")
        expect(explorer["#lesson"]).to_contain_text("A <b>tag</b> and <script>alert(1)</script>.")
        expect(explorer["#lesson :is(b, i, script)"]).to_have_count(0)
        explorer.page.goto("about:blank")
