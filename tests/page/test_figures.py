from decimal import Decimal

import numpy as np
import pytest

from layouts.figures import theme
from layouts.figures.field import Field, Plane, field_figure
from layouts.figures.value_axis import value_axis

PLANE = Plane("xr", np.linspace(-1, 1, 4), np.linspace(0, 1, 5))


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize(
    ("least", "most", "supremum"), [(-900, 900, 0), (-30, 2000, 0.5), (50, 52, 0), (-800, -799, 0)]
)
def test_hover_gives_v_itself_on_a_compressed_or_scaled_axis(least, most, supremum, flat):
    log_loss = np.linspace(least, most, 20).reshape(4, 5)
    trace = field_figure(value_axis(log_loss, supremum).over(PLANE, theme.OCEAN), flat)["data"][0]
    assert "V = %{text}" in trace["hovertemplate"]
    texts = np.array(trace["text"]).T if flat else np.array(trace["text"])
    for text, loss in zip(texts.ravel(), log_loss.ravel(), strict=True):
        assert abs(Decimal(str(text)) / (Decimal(supremum) - Decimal(loss).exp()) - 1) < 1e-4


def test_hover_puts_back_an_offset_that_the_axis_takes_out():
    values = 1e8 + np.arange(20.0).reshape(4, 5)
    trace = field_figure(Field(PLANE, values, "w", theme.OCEAN), False)["data"][0]
    np.testing.assert_array_equal(np.array(trace["text"], dtype=float), values)
