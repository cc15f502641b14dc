"""Lecture notes in several dialects, and what a student reads in them. Never edit the files.

MathJax typeset formulas.md in release ff5e9d0, and release 43fbe00 read prices.md this way.
"""

import json
from pathlib import Path

import pytest

from layouts.lessons import find_lesson
from layouts.page.lesson_pane import lesson_step
from tests.harness.lessons import steps_as_text, unfolded_text

FOLDER = Path(__file__).parent / "v1-notes"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("link", EXPECTED)
def test_notes_read_as_their_author_meant(link):
    lesson = find_lesson(link, FOLDER)
    assert {"title": lesson.title, "steps": steps_as_text(lesson)} == EXPECTED[link]
    assert "SECRET" not in unfolded_text(lesson) and not lesson.warnings


def test_every_formula_that_mathjax_typeset_is_typeset():
    lesson = find_lesson("formulas", FOLDER)
    count = (FOLDER / "formulas.md").read_text(encoding="utf-8").count("\n$$\n")
    assert not lesson.warnings
    assert lesson_step(lesson, 1).count("<math") == count > 170


def test_hebrew_runs_right_to_left():
    html = lesson_step(find_lesson("hebrew", FOLDER), 1)
    assert '<h2 dir="rtl">' in html and '<p dir="rtl">' in html
