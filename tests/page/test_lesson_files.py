"""Lessons as teachers write and save them."""

import base64
import os
import re
from html.parser import HTMLParser

import pytest

from callbacks.update.load import load
from layouts.lessons import find_lesson, read_lessons
from layouts.messages import LoadLink, Settings
from layouts.page.lesson_pane import lesson_step

HEAD = "# Mine\n\n## One\n\n"


@pytest.fixture
def lesson(tmp_path):
    def written(body, head=HEAD, encoding="utf-8"):
        (tmp_path / "mine.md").write_text(head + body, encoding)
        return find_lesson("mine", tmp_path)

    return written


def asked(lesson):
    return [(question.text, question.answer) for question in lesson.steps[0].questions]


@pytest.mark.parametrize(
    "label",
    "### {}:|#### {}|### {} ###|### {} 1|### {} (a)|###{}|### **{}**|  ### {}.|**{}:**".split("|"),  # noqa: SIM905
)
def test_a_question_and_its_answer_are_found_however_they_are_headed(lesson, label):
    read = lesson(f"Text\n\n{label.format('Question')}\nWhy?\n\n{label.format('ANSWER')}\nSo.\n")
    assert (read.steps[0].text, asked(read)) == ("Text", [("Why?", "So.")])


@pytest.mark.parametrize(
    ("body", "pairs"),
    [
        ("### Question\na\n### Answer\nb\n### Question\nc\n### Answer\nd", "a b|c d"),
        ("### Question 1\na\n### Question 2\nc\n### Answer 1\nb\n### Answer 2\nd", "a b|c d"),
        ("### Question: a\n### Solution: b", "a b"),
        ("### Question\na\n### Question\nc\n### Answer\nd", "a |c d"),
        ("### Answer\nb", " b"),
        ("### Question of scale\n### Solution\n**Answer this** now.\n```\n### Answer\n```", ""),
    ],
)
def test_every_question_is_kept_with_its_own_answer(lesson, body, pairs):
    assert "|".join(" ".join(pair) for pair in asked(lesson(body))) == pairs


@pytest.mark.parametrize(
    "block",
    [
        "~~~toml\nnx = 21\n~~~",
        "  ```toml\n  nx = 21\n  ```",
        "    ```toml\n    nx = 21\n    ```",
        "Try:\n\t```TOML\n\tnx = 21\n\t```",
        "1. Try:\n   ```toml\n   nx = 21\n   ```",
        "````toml\nnx = 21\n````",
        "```toml\n## comment\nnx = 21\n```",
        "```toml\nnx = 21\n```".replace(" ", "\xa0").replace("toml", "\xa0toml\xa0"),
        "```toml\nversion = 1\n[grid]\nNX = “21”\n```",
    ],
)
def test_a_set_up_is_found_in_any_fence(lesson, block):
    read = lesson(f"{block}\n\nAfter.")
    (step,) = read.steps
    assert step.scenario.grid.nx == 21 and not read.warnings
    assert "nx" not in step.text.lower() and step.text.endswith("After.")


@pytest.mark.parametrize("later", ["", "```toml\nnx = 31\n```"])
def test_an_unclosed_fence_is_named_and_swallows_no_step(lesson, later):
    read = lesson(f"```toml\nnx = 21\n\n### Answer\nSo.\n\n## Two\n{later}")
    assert "line 5 is never closed" in lesson_step(read, 1)
    assert asked(read) == [("", "So.")] and bool(read.steps[1].scenario) == bool(later)


def test_a_block_is_read_as_a_scenario_file_is(lesson):
    (step,) = lesson('```toml\nview = “strategy”\ndrift = −0.1\nimpact = "1,5"\n```').steps
    values = step.scenario.values()
    assert (step.view.view, values["drift"], values["impact"]) == ("strategy", -0.1, 1.5)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("impact = 1,5", "decimals with a point"),
        ("volatilty = 1", "Did you mean 'volatility'"),
        ("nr = 1", "nr: must be"),
        ("a = " + "[" * 600 + "]" * 600, "nested too deeply"),
        ("a." * 20_000 + "a = 1", "nested too deeply"),
    ],
    ids=range(5),
)
def test_a_mistake_is_named_with_its_file_step_and_line(lesson, tmp_path, line, words):
    problem = lesson(f"```toml\nnx = 21\n{line}\n```").problem
    assert all(part in problem for part in ("mine.md", "'One'", "line 7", words))
    assert read_lessons(tmp_path)["cfl"].steps


@pytest.mark.posix
def test_no_file_in_the_folder_harms_another(tmp_path):
    odd = {"empty": b"", "binary": bytes(range(256)), "quotes": HEAD.encode() + b">" * 9000}
    odd["braces"] = (HEAD + "$" + "{" * 1900 + "x" + "}" * 1900 + "$").encode()
    for name, content in odd.items():
        (tmp_path / f"{name}.md").write_bytes(content)
    (tmp_path / "folder.md").mkdir()
    (tmp_path / "dangling.md").symlink_to("nowhere")
    lessons = read_lessons(tmp_path)
    assert [bool(lessons[name].problem) for name in odd] == [True, True, False, False]
    assert all(lesson_step(each, 1).encode() for each in lessons.values())


def test_a_stray_zero_byte_does_not_make_a_file_utf_16(lesson):
    assert lesson("A word\0" + " and more" * 9).steps[0].text.endswith("and more")


def test_every_file_has_a_link_of_its_own_in_the_order_of_their_numbers(tmp_path):
    names = ["1-week.md", "2-week.md", "3-week.MD", "4-a.markdown", "10-b.md.txt", "11-c.Md"]
    for name in [*names, "notes.txt", ".hidden.md", "~$lock.md"]:
        (tmp_path / name).write_text(f"# {name}\n## One", encoding="utf-8")
    own = {name: each.title for name, each in read_lessons(tmp_path).items()}
    assert list(own.items())[len(read_lessons()) :] == list(
        zip(["1-week", "week", "3-week", "a", "b", "c"], names, strict=True)
    )
    assert find_lesson("2-week", tmp_path).title == "2-week.md"


def test_a_lessons_name_is_never_used_as_a_path(tmp_path):
    (tmp_path / "outside.md").write_text("# Outside\n## One\n", encoding="utf-8")
    (tmp_path / "lessons").mkdir()
    assert "no lesson" in find_lesson("../outside", tmp_path / "lessons").problem


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("utf-8-sig", "Café"),
        ("utf-16", "Café"),
        ("cp1252", "Café"),
        ("cp1252", "Volatilité élevée à la fin, “très” coûteuse"),
        ("cp1252", "Ação e preço: it’s ± 5° × 2"),
        ("cp1250", "Sprzedaż akcji. Zmienność rośnie, a płynność maleje."),
        ("cp1250", "Příliš rychlý prodej je drahý, čekání zvyšuje riziko."),
        ("cp1251", "Быстрая продажа стоит дорого, а медленная рискованна."),
        ("gbk", "快速卖出成本很高，缓慢卖出风险很大。"),
    ],
)
def test_prose_is_read_in_its_own_encoding_and_a_guess_is_admitted(tmp_path, encoding, words):
    text = f"# {words}\n## One\n```toml\nnx = 21\n```\n"
    (tmp_path / "7-mine.md").write_text(text, encoding, newline="\r\n")
    read = read_lessons(tmp_path)["mine"]
    assert read.title == words
    assert ("save it as UTF-8" in lesson_step(read, 1)) == (not encoding.startswith("utf"))
    assert load(LoadLink("lesson=mine"), Settings({}, {}), tmp_path)[0].form["nx"] == "21"


@pytest.mark.parametrize(
    ("text", "formulas"),
    [
        ("It costs $5 and the next $10.", 0),
        ("From $5-$10, or US$5/US$7, or 5$, 10$ and 5 $ or 10 $.", 0),
        (r"\$x\$ and `$x$` and \[1\]", 0),
        ("It costs $5 for $x$ shares, or $2x$ for the $n$th.", 3),
        (r"At $5, sell ($\xi$).", 1),
        (r"$ x $ and \(a_1 * b_1 * c\) and $$y$$.", 3),
        ("So\n$$\na\n+ b\n\n= c\n$$.\n\nand", 1),
        (r"$$\begin{aligned} a &= \boldsymbol b \\ c &< d \end{aligned}$$", 1),
        (r"$$\begin{split} a &= \sum_{\substack{i\\j}} b \label{x} \end{split} \tag{2}$$", 1),
        (r"$$\DeclareMathOperator{\Var}{Var} \Var \text{ if $x>0$, 5% }$$ $\newcommand{\d}{e}$", 1),
    ],
)
def test_prices_are_not_maths(lesson, text, formulas):
    html = lesson_step(lesson(text), 1)
    assert html.count("<math") == formulas and "flaw" not in html


def test_a_command_lasts_and_a_bad_formula_says_why(lesson):
    read = lesson("$\\newcommand{\\E}{\\mathbb{E}}$\n## Two $\\xi$\n$\\E$ and $\\nosuch$")
    html = lesson_step(read, 2)
    assert "<mi>𝔼</mi>" in html and "<mi>ξ</mi>" in html and "Unknown command" in html


def test_what_a_teacher_writes_stays_text(lesson):
    hostile = '</script><img src=x onerror="alert(1)">'
    body = (
        rf"{hostile} $\text{{{hostile}}}$ ${hostile}$ $\operatorname{{<img>}}$ [a](javascript:b) "
        rf"![{hostile}](<x\>.png>) $$\begin{{equation}}a\tag{{<img>}}\end{{equation}}$$"
        f"\n### Question: {hostile}"
    )
    tags = []
    reader = HTMLParser()
    reader.handle_starttag = lambda tag, attributes: tags.append(tag)
    reader.feed(lesson_step(lesson(body, f"# {hostile}\n## {hostile}\n"), 1))
    assert "math" in tags and not {"img", "script", "a"} & set(tags)


@pytest.mark.posix
def test_images_come_from_the_lessons_folder_and_nothing_else_does(tmp_path):
    folder = tmp_path / "lessons"
    (folder / "figures").mkdir(parents=True)
    for path in ("lessons/a b.PNG", "lessons/figures/c.svg", "lessons/key.txt", "outside.png"):
        (tmp_path / path).write_text(path, encoding="utf-8")
    os.symlink(tmp_path / "outside.png", folder / "link.png")
    refused = ["key.txt", "../outside.png", "%2e%2e/outside.png", "link.png", "no.png", "a%00.png"]
    sources = ["<a b.PNG>", "./figures/c.svg", *refused, tmp_path / "outside.png"]
    (folder / "mine.md").write_text(
        HEAD + " ".join(f"![]({source})" for source in sources), encoding="utf-8"
    )
    html = lesson_step(find_lesson("mine", folder), 1)
    shown = [base64.b64decode(data) for data in re.findall(r';base64,([^"]*)', html)]
    assert shown == [b"lessons/a b.PNG", b"lessons/figures/c.svg"]
    assert html.count("is not shown") == len(refused) + 1


def test_a_step_enlarges_the_plot_that_embed_names(lesson):
    embedded, focused = (lesson(f'```toml\n{key} = "dents"\n```') for key in ("embed", "focus"))
    assert embedded.steps[0].view == focused.steps[0].view
    assert (embedded.steps[0].view.view, embedded.steps[0].view.focus) == ("concavity", "dents")


@pytest.mark.parametrize(
    ("title", "read"), [("Heat: a start", "Heat: a start"), (r'"a\ud800"', "a?"), ("'$x$'", "x")]
)
def test_a_title_may_be_in_the_front_matter(lesson, title, read):
    assert lesson("", f"---\ntitle: {title}\n---\n## One").title == read


def test_a_title_between_two_rules_is_no_front_matter(lesson):
    assert lesson("", "---\n# Mine\nNote: a\n\n---\n## One").title == "Mine"
    assert lesson("", "\n---\n# a comment\ntitle: Mine\n---\n## One").title == "Mine"
