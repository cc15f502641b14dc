"""No text file is read or written in the default encoding, which on Windows is not UTF-8.

Ruff's rule for this (PLW1514) misses nearly every call on a path, as it does not infer types.
"""

import ast

import pytest

from tests.harness.servers import ROOT

SOURCES = ("solver", "layouts", "callbacks", "benchmarks", "tests")
FROZEN = ROOT / "tests" / "frozen"  # which is never edited


def uses_default_encoding(call):
    name = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
    keywords = {keyword.arg: keyword.value for keyword in call.keywords}
    if "encoding" in keywords:
        return False
    if name in ("read_text", "write_text"):
        return len(call.args) == (name == "write_text")
    if name == "TextIOWrapper":
        return len(call.args) == 1
    if name == "open":
        is_builtin = isinstance(call.func, ast.Name)
        mode = keywords.get("mode") or next(iter(call.args[is_builtin:]), ast.Constant("r"))
        letters = set(str(getattr(mode, "value", "?")))
        # A method of this name need not be a file's, so it must have a file's mode, or none.
        return bool(letters) and letters <= set("rwaxt+")
    return False


def offending_calls(source):
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    return [call for call in calls if uses_default_encoding(call)]


def test_every_file_names_its_encodings():
    paths = [ROOT / "app.py", *(path for name in SOURCES for path in (ROOT / name).rglob("*.py"))]
    places = [
        f"{path.relative_to(ROOT)}:{call.lineno}"
        for path in paths
        if not path.is_relative_to(FROZEN)
        for call in offending_calls(path.read_bytes())
    ]
    assert places == [], 'Add encoding="utf-8".'


@pytest.mark.parametrize(
    ("bad", "good"),
    [
        ("(a / b).read_text()", "(a / b).read_text('utf-8')"),
        ("a.write_text(b)", "a.write_text(b, encoding='utf-8')"),
        ("open(a)", "open(a, 'rb')"),
        ("a.open('w')", "a.open(mode='wb')"),
    ],
)
def test_the_check_tells_the_two_apart(bad, good):
    assert offending_calls(bad) and not offending_calls(good)
