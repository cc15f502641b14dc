"""What the reader points out, in the step and through `hjb-explorer check`, and its limits."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from html import escape
from pathlib import Path

import pytest

import layouts.lessons
from layouts.lessons import find_lesson, report
from layouts.lessons.check import check
from layouts.lessons.rendering import survey_images
from layouts.page.lesson_pane import lesson_step
from tests.harness.lessons import lesson_of

HEAD = "# Mine\n\n## One\n\n"
ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("$$\na\n$$\nSee\n\\cite{lax}.", 9, r"The TeX \cite"),
        ("<!--\n\n-->\n\\begin{tikzpicture}", 8, r"\begin{tikzpicture}"),
        ("a\n\n$\\nosuch$", 7, "Unknown command"),
        ("a\n\n:::", 7, "closes nothing"),
        ("```{mermaid}\na\n```", 5, "The directive {mermaid}"),
        (r"See \eqref{gone}.", 5, "no such label"),
        ('<div class="wide">a</div>', 5, "The HTML <div>"),
        ("See @fig-mesh.", 5, "The reference @fig-mesh"),
        ("See {ref}`mesh`.", 5, "The role {ref}"),
        ("See [](#mesh).", 5, "has no words"),
        ("See^[a note].", 5, "The footnote"),
        ("[a](b){width=50%}", 5, "The markup {width="),
        ("### Question\nWhy?\n### Explanation\nSo.", 7, "is not hidden"),
        ("### Küsimus\nMiks?\n### Vastus\nSest.", 7, "is not hidden"),
        ("Show it.\n### Solution\nSo.", 6, "is not hidden"),
        ("- **Answer:**\n\nSo.", 5, "is empty"),
        ("??? note\nSo.", 5, "is empty"),
    ],
)
def test_what_is_not_understood_is_named_with_its_line(tmp_path, capsys, body, line, words):
    (tmp_path / "mine.md").write_text(f"{HEAD}{body}\n## Two", encoding="utf-8")
    lesson = find_lesson("mine", tmp_path)
    (warning,) = lesson.warnings
    assert f"on line {line} " in warning and words in warning
    assert escape(warning) in lesson_step(lesson, 1) and "flaw" not in lesson_step(lesson, 2)
    assert check([str(tmp_path)], None) == 1
    assert f"mine.md: {warning}" in capsys.readouterr().out


def test_check_passes_sound_lessons_and_names_refused_ones_and_missing_images(tmp_path, capsys):
    (tmp_path / "good.md").write_text(HEAD, encoding="utf-8")
    assert check([], tmp_path) == 0
    (tmp_path / "empty.md").touch()
    (tmp_path / "picture.md").write_text(f"{HEAD}![](gone.png)", encoding="utf-8")
    assert check([str(tmp_path)], None) == 1
    printed = capsys.readouterr().out
    assert "empty.md cannot be used" in printed and "'gone.png' on line 5" in printed
    assert check([str(tmp_path / "good.md")], None) == 0
    with pytest.raises(SystemExit, match="2"):
        check([str(tmp_path / "nowhere")], None)


CAPPED_CHECK = """
import resource, sys, threading, psutil
import app, layouts.lessons.check
cap = psutil.Process().memory_info().vms + 400 * 10**6
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
threading.stack_size(2**20)  # as on Windows
reader = threading.Thread(target=layouts.lessons.read_lessons, args=[app.Path(sys.argv[1])])
reader.start()
reader.join()
sys.exit(app.main(["check", sys.argv[1]]))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such cap on memory")
def test_no_lesson_exhausts_the_memory_or_the_stack(tmp_path):
    bodies = {
        "endless": (ROOT / "tests/frozen/v1-notes/endless-macro.md").read_text(encoding="utf-8"),
        "braces": HEAD + "$" + "{" * 1400 + "x" + "}" * 1400 + "$",
        "roots": HEAD + "$" + r"\sqrt" * 3000 + " x$",
        "repeated": HEAD + "![][a]" * 500 + "\n\n[a]: data:image/png;base64," + "A" * 2 * 10**6,
    }
    for name, text in bodies.items():
        (tmp_path / f"{name}.md").write_text(text, encoding="utf-8")
    command = [sys.executable, "-c", CAPPED_CHECK, str(tmp_path)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (1, "")
    assert done.stdout.count("is not typeset") == 3 and "Things to fix: 3." in done.stdout


def test_a_lesson_that_takes_too_long_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "MOST_SECONDS", -1)
    (tmp_path / "mine.md").write_text(HEAD, encoding="utf-8")
    assert "Split it up" in find_lesson("mine", tmp_path).problem


def test_a_lesson_is_parsed_once_for_each_edit(tmp_path, monkeypatch):
    parsed, read_lesson = [], layouts.lessons.read_lesson

    def counted(content, folder):
        parsed.append(content)
        return read_lesson(content, folder)

    monkeypatch.setattr(layouts.lessons, "read_lesson", counted)
    image = "data:image/png;base64," + "A" * 2 * 10**6
    for edits, word in enumerate(("first", "other"), 1):
        (tmp_path / "mine.md").write_text(f"{HEAD}{word} ![]({image})", encoding="utf-8")
        with ThreadPoolExecutor(10) as students:
            pages = students.map(lambda _: lesson_step(find_lesson("mine", tmp_path), 1), range(10))
            assert all(word in page and image in page for page in pages)
        assert len(parsed) == edits


def test_images_are_measured_without_being_loaded(tmp_path, monkeypatch):
    (tmp_path / "a.png").write_bytes(bytes(1000))
    (tmp_path / "mine.md").write_text(
        f"{HEAD}![](a.png)\n## Two\n### Answer\n![](a.png)", encoding="utf-8"
    )
    monkeypatch.delattr(Path, "read_bytes")
    assert survey_images(find_lesson("mine", tmp_path)) == (2000, [])


@pytest.mark.parametrize("offline", [False, True])
def test_an_image_on_another_site_is_a_link(offline):
    html = lesson_step(lesson_of("![A mesh](https://example.org/a.png)"), 1, offline)
    assert "<img" not in html and 'href="https://example.org/a.png"' in html
