"""The lesson's pane in a browser."""

import pytest
from playwright.sync_api import expect

from layouts.page.lesson_pane import lesson_step
from tests.harness.lessons import lesson_of

DOT = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>'


@pytest.mark.full
def test_a_long_step_keeps_its_buttons_in_sight_and_loads_a_remote_image_on_a_click(visit, server):
    # The test's own server stands in for the other site.
    address = f"{server.url.rstrip('/')}/dot.svg"
    lesson = lesson_of(f"![A dot]({address})" + "\n\nMore words." * 60 + "\n## Two")
    explorer, requests = visit("plots=map", size=(1280, 720)), []

    def send_image(route):
        requests.append(route.request.url)
        route.fulfill(body=DOT, content_type="image/svg+xml")

    explorer.page.route(address, send_image)
    explorer.page.route("**/_lesson?*", lambda route: route.fulfill(body=lesson_step(lesson, 1)))
    explorer.choose("lessons", "Breaking the CFL")
    for button in ("Back", "Next"):
        expect(explorer["#lesson .moves"].get_by_text(button)).to_be_in_viewport(ratio=1)
    assert requests == []
    explorer["#lesson"].get_by_text("A dot").click()
    expect(explorer["#lesson img"]).to_have_js_property("naturalWidth", 7)
