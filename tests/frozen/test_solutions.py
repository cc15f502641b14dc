"""Links to the true solution and the theorem keep their meaning. Never edit v1-solutions/."""

from pathlib import Path

import pytest

from solver import load
from tests.page.offline import OfflinePage

LINKS = (Path(__file__).with_name("v1-solutions") / "links.txt").read_text(encoding="utf-8").split()
HEADLINES = ("The dashed lines are", "The true V is concave", "and consistent", "and consistent")


@pytest.mark.parametrize(("link", "headline"), list(zip(LINKS, HEADLINES, strict=True)))
def test_a_link(link, headline):
    reply = OfflinePage().open(link)
    assert headline in reply["content"]["answer"] and not reply["notice"]
    assert load(link) == load("?v=1").replace(volatility=0.5, nx=21)
