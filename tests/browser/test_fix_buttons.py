from playwright.sync_api import expect

from tests.scenarios import EXAMPLE_1


def test_one_button_makes_the_picture_accurate_and_back_undoes_it(revisit):
    explorer = revisit((EXAMPLE_1.replace(dt=None), "axes=tx"))
    expect(explorer["#answer"]).to_contain_text("Not accurate: 56%")
    explorer.press("Make it accurate")
    expect(explorer["#answer"]).to_contain_text("Within", timeout=60_000)
    expect(explorer["#notice"]).to_contain_text("Boundary: paper → open")
    assert "boundary=paper" not in explorer.settle().page.url
    explorer.page.go_back()
    expect(explorer["#answer"]).to_contain_text("Not accurate: 56%")
