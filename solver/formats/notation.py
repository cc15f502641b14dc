"""Numbers as text."""

import math
import re

from solver.model.parameter import Value


def number(value: float, digits: int = 3) -> str:
    """A few significant digits, with a real minus sign and a short exponent."""
    if 10**digits <= abs(value) + 0.5 < 1e6:
        return f"{value:.0f}".replace("-", "−")
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return (f"{mantissa}e{int(exponent)}" if exponent else mantissa).replace("-", "−")


def from_log(logarithm: float, digits: int = 3) -> str:
    """exp(logarithm), which may lie far outside the range of a float."""
    if abs(logarithm) < 13:
        return number(math.exp(logarithm), digits)
    decades = logarithm / math.log(10)
    if not abs(decades) < 1e9:
        return f"10^({number(decades)})"
    mantissa, _, carry = f"{10 ** (decades % 1):.1e}".partition("e")
    return f"{mantissa.removesuffix('.0')}e{math.floor(decades) + int(carry)}".replace("-", "−")


def amount(value: float, digits: int = 4) -> str:
    """Shares or money: like `number`, but whole and in groups of three from 10,000 up."""
    if 9999.5 <= abs(value) < 1e13:
        return f"{value:,.0f}".replace("-", "−")
    return number(value, digits)


def with_margin(value: float, margin: float, digits: int = 4) -> str:
    """An amount, with its margin unless that is lost in the rounding."""
    if not margin or margin < 0.5 * 10.0**-digits * abs(value):
        return amount(value, digits)
    places = 1 - math.floor(math.log10(margin))
    return f"{amount(round(value, places), digits + 1)} ± {amount(round(margin, places), 2)}"


def write_value(value: Value) -> str:
    """The shortest text that `Parameter.read` reads back exactly."""
    if isinstance(value, tuple):
        return ",".join(map(write_value, value))
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return re.sub(r"e\+?(-?)0*", r"e\1", text) if "e" in text else text
    return "" if value is None else str(value)
