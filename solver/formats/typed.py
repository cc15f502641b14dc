"""Parameter values as people type them."""

import re

from solver.model.parameter import Parameter, Value

read_value = Parameter.read


def write_value(value: Value) -> str:
    """The shortest text that `read_value` reads back exactly."""
    if isinstance(value, float):
        return re.sub(r"e\+?(-?)0*", r"e\1", repr(value).removesuffix(".0"))
    return "" if value is None else str(value)
