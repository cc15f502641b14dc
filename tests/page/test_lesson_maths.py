"""Which text in a lesson is maths, and how its macros and equation numbers carry on."""

import pytest

from tests.harness.lessons import lesson_of, steps_as_text


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        (r"$x = $ 5, $\Delta t = $0.1, 10$^3$5", "⟦x=⟧ 5, ⟦Δt=⟧0.1, 10⟦3⟧5"),
        ("$ CFL $, $ 1, 2 $ and $ sin x + 1 $", "⟦CFL⟧, ⟦1,2⟧ and ⟦sinx+1⟧"),
        (r"$ abc $, $3 \times$4, in $ or $ terms", "⟦abc⟧, ⟦3×⟧4, in $ or $ terms"),
        ("me@eq-a.org", "me@eq-a.org"),
        ("[a](b){#c .d}", "a"),
        ("$ 5 y $ 10", "$ 5 y $ 10"),
        ("price ($), cost ($)", "price ($), cost ($)"),
        ("in $ ($x$)", "in $ (⟦x⟧)"),
        ("a\n\\[\nb\n+ c\n\\]", "a ⟦b+c⟧"),
        ("> $$\n> a\n> - b\n> $$", "⟦a−b⟧"),
        (r"$5 € \left[ a \\ b \right]$", "⟦5€[ab]⟧"),
        (r"$\let\old\alpha \renewcommand{\alpha}{\old^2} \alpha$", "⟦α2⟧"),
        (r"$\newcommand{\n}[2][p]{#1_#2} \n{a} \n[q]{b}$", "⟦paqb⟧"),
        (
            r"\eqref{b} \begin{align} x \\ y \notag \\ z \label{b} \\ w \tag{H} \end{align}",
            "⟦(2)⟧ ⟦x(1)yz(2)w(H)⟧",
        ),
    ],
)
def test_maths_is_typeset_and_prices_are_not(written, shown):
    lesson = lesson_of(written)
    assert steps_as_text(lesson) == [f"One {shown}"] and not lesson.warnings


def test_a_stray_double_dollar_swallows_no_prose():
    (text,) = steps_as_text(lesson_of("$$ a\n\nThese are plain words.\n\n$$b$$"))
    assert text == "One $$ a These are plain words. ⟦b⟧"
