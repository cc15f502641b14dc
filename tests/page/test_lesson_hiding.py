"""What a lesson hides. SECRET must be out of sight, and OPEN in sight."""

import tomllib
from pathlib import Path

import pytest

import layouts.lessons
from layouts.page.lesson_pane import lesson_step
from tests.harness.lessons import lesson_of, steps_as_text, unfolded_text

ANSWERS = [
    "## Exercise 1\nOPEN\n### Solution\nSECRET",
    "## Exercise 1\nOPEN\n## Exercise 2\nOPEN\n## Solution 1\nSECRET\n## Solution 2\nSECRET",
    "## Exercise 1\nOPEN\n# Solutions\n## Exercise 1\nSECRET\n# More\n## Next\nOPEN",
    "Why?\n## Answer: SECRET\nSECRET\n## Next\nOPEN",
    "Why? OPEN\n\n$$a$$\n### Solution\nSECRET",
    "### Exercise on stability\nOPEN\n### Solution\nSECRET",
    "### Exercise 1\nOPEN\n### Solutions\n#### Exercise 1\nSECRET\n#### Exercise 2\nSECRET",
    "### Questions\n1. OPEN\n### Answers\n**Question 1:** SECRET\n\n**Question 2:** SECRET",
    "### Exercise 1\nOPEN\n### Exercise 1: Solution\nSECRET\n### Exercise 2\nOPEN",
    "### Question\nOPEN\n### Solution sketch\nSECRET",
    "### Question\nOPEN\n\nAnswer. SECRET",
    "### Question\nOPEN\n\n**Answer:** SECRET\n\n**Problem:** SECRET\n\nProblem 2: SECRET",
    "### Example 1\nOPEN\n\n**Solution.** SECRET\n\nSECRET\n### Example 2\nOPEN",
    "OPEN? (Answer: SECRET)",
    "::: {#exr-a}\nOPEN\n:::\n### Solution\nSECRET",
    "OPEN\n### Why {.solution}\nSECRET",
    "::: note\n### Question\nOPEN\n### Solution sketch\nSECRET\n:::",
    "Q1. OPEN\n\nA1. SECRET",
    "- **Q:** OPEN\n- **A:** SECRET\n- **Q:** OPEN",
    "- Why?\n- **Answer:** SECRET\n- SECRET\n- OPEN?\n- Answer: SECRET\n\nOPEN",
    "1. Why?\n   - Answer: SECRET\n2. OPEN",
    "Why?\n\n> **Answer:** SECRET\n\nOPEN",
    "Why?[^1]\n\n### Answer\nSo.[^2]\n\n[^1]: OPEN\n[^2]: SECRET",
    "### Задача 1\nOPEN\n### Решение задачи 1\nSECRET",
    "【问题】OPEN\n\n【答案】SECRET",
]
FOLDED = [
    "<details>\n### SECRET\nSECRET\n</details>\nOPEN",
    "<details><summary>OPEN</summary><details>a</details>\nSECRET\n</details>\n\nOPEN",
    "<details>\n\n```html\n</details>\n```\n## SECRET\n</details>",
    "1. OPEN\n   <details><summary>s</summary>\n\nSECRET\n\n   </details>\n\nOPEN",
    "| a |\n|---|\n| <details>SECRET</details> OPEN |",
    "::: {.callout-note collapse=true}\n## OPEN\n::: {.callout-tip}\na\n:::\nSECRET\n:::\nOPEN",
    "::: solution\n### SECRET\n:::",
    '::: {.content-visible when-format="pdf"}\nSECRET\n:::',
    "```{admonition} OPEN\n\n:class: dropdown\n```python\na\n```\nSECRET\n```\nOPEN",
    "```{solution-start} a\n```\nSECRET\n```{solution-end}\n```\nOPEN",
    ":::{solution-start} a\n:::\nSECRET\n:::{solution-end}\n:::\nOPEN",
    "```{code-cell} python\n---\ntags:\n  - hide-input\n---\nSECRET\n```",
    '??? note "OPEN"\n    SECRET\n\nOPEN',
    '=== "OPEN"\n    SECRET',
    "> [!faq]- OPEN\n> SECRET",
    "> OPEN\n> > ## Solution\n> > SECRET\n> {: .solution}\n{: .challenge}\n\nOPEN",
    '> === "OPEN"\n>     SECRET\n\n- === "OPEN"\n      SECRET',
    "> OPEN\n> > ## Solution\n> > ```\n> > SECRET\n> > ```\n> {: .solution}\n{: .challenge}",
    "1. OPEN\n   > OPEN\n   > > SECRET\n   > {: .solution}\n   {: .challenge}\n2. OPEN",
    "> 1. OPEN\n>    > SECRET\n>    {: .solution}\n> 2. OPEN\n{: .challenge}",
    "> SECRET\n> {: .solution}\n\nOPEN\n\n> SECRET\n\n{: .solution}\n\nOPEN",
    "OPEN\n\n{: .solution}\nSECRET\n\nOPEN\n\n- SECRET\n- SECRET\n{: .solution}\n{: .wide}",
    "OPEN\n### Why\n{: .solution}\nSECRET",
    "> [!faq]- OPEN\n> SECRET\n{: .wide}",
    "OPEN\n\n    \\begin{solution}\n    SECRET\n    \\end{solution}",
    '<div class="solution">\n\nSECRET\n\n</div>\n\nOPEN <span hidden>SECRET</span>',
    r"OPEN \begin{solution} SECRET \end{solution} OPEN",
]
ORDINARY = [
    "Why? It is called the viscosity\n**solution**. OPEN",
    "## Why does it fail?\n### Numerical solution\nOPEN",
    "### Problem\nSell.\n### Analytical solution\nOPEN",
    "Which?\n\nA: OPEN\n\nB: OPEN",
    "*Answer* the following. OPEN",
    "{: .note }\nOPEN\n\n```\nOPEN\n```\n{: .language-python}",
    "It fell by 5\n% in a day. OPEN",
    "`<!-- OPEN -->`\n```\n<details>OPEN\n```",
]


@pytest.mark.parametrize("body", ANSWERS + FOLDED + ORDINARY)
def test_an_answer_or_a_folded_part_is_one_click_away_and_the_rest_is_in_sight(body):
    lesson = lesson_of(body)
    seen = unfolded_text(lesson)
    assert "SECRET" not in seen and seen.count("OPEN") == body.count("OPEN")
    assert " ".join(steps_as_text(lesson)).count("SECRET") == body.count("SECRET")
    assert not lesson.warnings


@pytest.mark.parametrize("body", ["::: note\na\n:::\n{: .solution}", "### a\n{: .dropdown}\nb"])
def test_a_class_that_should_hide_something_and_cannot_is_warned_of(body):
    (warning,) = lesson_of(body).warnings
    assert "{: ." in str(warning)


def test_a_div_inside_a_folded_one_stays_text_and_does_not_end_it():
    lesson = lesson_of("<div class='answer'><div>a</div> SECRET</div> OPEN")
    assert steps_as_text(lesson) == ["One Answer «<div>a</div> SECRET» OPEN"]


def test_every_language_has_its_answers_hidden():
    path = Path(layouts.lessons.__file__).with_name("labels.toml")
    for words in tomllib.loads(path.read_text(encoding="utf-8")).values():
        question = words["question"].split(",")[0]
        for answer in f"{words['answer']},{words['solution']}".split(","):
            if answer.strip() != "a":
                lesson = lesson_of(f"### {question} 1\nOPEN\n### {answer.strip()} 1\nSECRET")
                assert steps_as_text(lesson) == [f"One {question} 1 OPEN «SECRET»"]


def test_an_answer_above_the_first_step_is_not_in_the_menu():
    lesson = lesson_of("## One", head="# Mine\n\nOPEN?\n\n**Answer:** SECRET\n\n")
    assert lesson.summary == "OPEN?" and "SECRET" not in unfolded_text(lesson)


@pytest.mark.parametrize(
    "comment",
    [
        "<!--\n```\nSECRET\n```\n## SECRET\n-->",
        "| a |\n|---|\n| $5 <!-- SECRET --> $6 |",
        "### Answer\n<!-- SECRET -->",
        "<!— SECRET —>",
        "<!-- SECRET\n## Two",
        "[//]: # (SECRET)",
        "% SECRET",
        "$$\n\\nosuch % SECRET\n$$",
        r"\iffalse SECRET \fi",
        "::: notes\nSECRET\n:::",
        "::: {.notes, a}\nSECRET\n:::",
        "```{python}\n#| echo: false\nSECRET\n```",
    ],
)
def test_a_comment_is_never_sent(comment):
    lesson = lesson_of(f"{comment}\n\nOPEN")
    html = "".join(lesson_step(lesson, number) for number in (1, 2))
    assert "SECRET" not in html and "OPEN" in html


@pytest.mark.parametrize(
    "body",
    [
        "::: {.teachers}\nSECRET\n:::",
        ':::{.callout-note, collapse = "true"}\nSECRET\n:::',
        "::: {.panel-tabset}\n## Plot\na\n## Why\nSECRET\n:::",
        "```{quiz}\nSECRET\n```",
        "<details>\n\nSECRET",
    ],
)
def test_a_box_that_is_not_understood_is_folded(body):
    lesson = lesson_of(body)
    assert "SECRET" not in unfolded_text(lesson) and "line 5" in lesson.warnings[0]
