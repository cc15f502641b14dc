"""Programs written for each release give what it gave. Never edit their files in programs/."""

import json

import numpy as np
import pytest

from tests.frozen.programs.record import FOLDER, run


def assert_holds(found, expected, text):
    """A later release may add keys to a table."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value, text)
    elif isinstance(expected, list):
        for own, value in zip(found, expected, strict=True):
            assert_holds(own, value, text)
    elif isinstance(expected, float):
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-12, err_msg=text)
    else:
        assert (found, type(found)) == (expected, type(expected)), text


@pytest.mark.filterwarnings("error", "ignore:.*trade")
@pytest.mark.parametrize("release", sorted(path.stem for path in FOLDER.glob("*.txt")))
def test_a_program_gives_what_its_release_gave(release):
    found = run(release)
    for text, expected in json.loads((FOLDER / f"{release}.json").read_text()).items():
        assert_holds(found[text], expected, text)
