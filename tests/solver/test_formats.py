import json
import math
import tracemalloc

import pytest
from hypothesis import given, settings

from solver import ScenarioError
from solver.formats.data import replaced_whole
from solver.formats.files import write_scenario
from solver.formats.notation import from_log, number
from solver.model.numerals import read_number
from tests.scenarios import EXAMPLE_3, read_scenario
from tests.solver.strategies import scenarios

TEXTS = {
    "toml": "# café\n" + write_scenario(EXAMPLE_3),
    "json": json.dumps(EXAMPLE_3.to_dict(), indent=2),
}
VARIANTS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "capitals": lambda text: text.upper().encode(),
    "stray spaces": lambda text: text.replace('"mixture"', '\xa0" mixture " ').encode(),
    "quoted numbers": lambda text: text.replace("0.013", '"0,013"').replace("41", '"41"').encode(),
    "fenced": lambda text: f"```toml\n{text}\n```\n".encode(),
    "curly quotes": lambda text: text.replace('"mixture"', "“mixture”").encode(),
}


@given(scenarios())
@settings(derandomize=True, deadline=None)
def test_scenario_to_file_to_scenario_is_exact(scenario):
    assert read_scenario(write_scenario(scenario).encode()) == scenario
    assert read_scenario(json.dumps(scenario.to_dict()).encode()) == scenario


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("language", TEXTS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(language, variant):
    assert read_scenario(VARIANTS[variant](TEXTS[language])) == EXAMPLE_3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"# nothing\n", "empty"),
        (b"[grid]\nhorizon = 1,5", "Write decimals with a point"),
        (b'[grid]\nhorizon = "1,000"', "meant as 1000 or as 1?"),
        (b"[grid]\nnx = 5\nNX = 7", "'nx' twice"),
        (b'{"grid": {"nx": 5, "nx": 7}}', "'nx' twice"),
        (b'{"grid": {"nx": 5,}}', "comma after the last item"),
        (b"[grid]\nhorzion = 1", "Did you mean 'horizon'"),
        (b"[{}]", "must be a table"),
        (b'{"a":' * 5000, "nested too deeply"),
        (b"x = [" + b"[" * 600, "nested too deeply on line 1: the limit is 20"),
        (b"# " + b"[." * 600 + b'\nx = "' + b"[." * 600 + b'"', "x: unknown"),
        (b"x = '''\n'''\n[" + b'"a" . ' * 600 + b"a]", "nested too deeply on line 3"),
        (b"\r" * 63_000, "empty"),
        (b"#" * 70_000, "over 64 kB"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "not text"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    with pytest.raises(ScenarioError) as refusal:
        read_scenario(content)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "2.5e-6": 2.5e-6,
        "2,5E−6": 2.5e-6,
        "2.5 × 10^-6": 2.5e-6,
        "1/1250": 0.0008,
        " 0,5 ": 0.5,
        "0,001": 0.001,
        ".5": 0.5,
        "−3": -3,
        "1,000,000": 1e6,
        "1\u202f000": 1000,
        "1.000,5": 1000.5,
        "1,000.5": 1000.5,
    }.items(),
)
def test_typed_numbers(text, value):
    assert read_number(text) == value


@pytest.mark.parametrize("text", ["1,000", "1/1,250", "1/0", "1 2", "10²", "1½", "nan", "1e", "."])
def test_doubtful_numbers_are_not_guessed(text):
    with pytest.raises(ValueError, match=r"."):
        read_number(text)


def test_a_key_with_thousands_of_dots_is_refused_before_it_takes_memory():
    tracemalloc.start()
    try:
        with pytest.raises(ScenarioError, match="nested too deeply"):
            read_scenario(b"a." * 31_000 + b"a=1")
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


def test_numbers_in_sentences():
    assert [number(v) for v in (-0.012877, 1234.6, 2.5e-7, 0)] == ["−0.0129", "1235", "2.5e−7", "0"]
    assert from_log(math.log(9.99) + 999 * math.log(10)) == "1e1000"


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "result.npz"
    path.write_text("old", encoding="utf-8")
    with pytest.raises(KeyboardInterrupt), replaced_whole(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text(encoding="utf-8")) for p in tmp_path.iterdir()] == [
        ("result.npz", "old")
    ]
