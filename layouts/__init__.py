"""Pure functions from data to components, figures and words. Only `to_plotly` is public."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from layouts.export.notebook import to_plotly

__all__ = ["to_plotly"]


def __getattr__(name: str) -> Any:
    # `to_plotly` is imported on first use, since it loads every view and Plotly's figure classes.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from layouts.export.notebook import to_plotly

    return to_plotly


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
