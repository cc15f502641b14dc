"""What a student reads in a lesson, taken from its HTML."""

from html.parser import HTMLParser
from pathlib import Path

from layouts.lessons.reading import read_lesson
from layouts.page.lesson_pane import lesson_step

_BREAKS = {"p", "h2", "h3", "div", "td", "th", "li", "summary", "details"}


class _Text(HTMLParser):
    """A formula stands in ⟦ ⟧, and what is folded in « ». Buttons and warnings are left out."""

    def __init__(self):
        super().__init__()
        self.text, self._skipped_tag = "", None

    def handle_starttag(self, tag, attributes):
        if tag == "button" or (tag == "p" and dict(attributes).get("class") in ("caption", "flaw")):
            self._skipped_tag = self._skipped_tag or tag
        self.handle_data({"math": "⟦", "sup": "^"}.get(tag, " " * (tag in _BREAKS)))

    def handle_endtag(self, tag):
        marks = {"math": "⟧", "summary": " «", "details": "» "}
        self.handle_data(marks.get(tag, " " * (tag in _BREAKS)))
        if tag == self._skipped_tag:
            self._skipped_tag = None

    def handle_data(self, data):
        if not self._skipped_tag:
            self.text += data.replace("\u2061", "")  # MathML's invisible "function application"


def lesson_of(body, head="# Mine\n\n## One\n\n"):
    """With the usual head, the body starts on line 5."""
    return read_lesson(f"{head}{body}\n".encode(), Path(__file__).parent)


def steps_as_text(lesson):
    texts = []
    for number in range(1, len(lesson.steps) + 1):
        reader = _Text()
        reader.feed(lesson_step(lesson, number))
        words = reader.text.replace("Show the answer", "").split()
        texts.append(" ".join(words).replace("« ", "«").replace(" »", "»"))
    return texts


def unfolded_text(lesson):
    """All that is in sight before any click, the menu's summary included."""
    depth, seen = 0, ""
    for character in " ".join([lesson.summary, *steps_as_text(lesson)]):
        depth += (character == "«") - (character == "»")
        seen += character * (depth == 0)
    return seen
