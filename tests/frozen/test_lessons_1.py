"""Teachers' lessons, and what release ff5e9d0 read in them. Never edit the files."""

import json
from pathlib import Path

import pytest

from layouts.inputs.view_options import named_texts
from layouts.lessons import read_lessons
from layouts.page.lesson_pane import lesson_step
from solver.formats.links import to_pairs

FOLDER = Path(__file__).parent / "v1-lessons"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("link", EXPECTED)
def test_a_lesson_opens_whole_under_the_same_link(link):
    lesson, then = read_lessons(FOLDER)[link], EXPECTED[link]
    assert [lesson.title, lesson.summary] == [then["title"], then["summary"]]
    for number, (step, old) in enumerate(zip(lesson.steps, then["steps"], strict=True), 1):
        asked = [words for each in step.questions for words in (each.text, each.answer) if words]
        assert " ".join([step.title, step.text, *asked]).split() == old["words"].split()
        assert (step.scenario and to_pairs(step.scenario)) == old["scenario"]
        assert [named_texts(step.view), list(step.sliders)] == [old["view"], old["sliders"]]
        assert "Not typeset" not in lesson_step(lesson, number)
