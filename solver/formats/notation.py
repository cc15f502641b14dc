"""Numbers in sentences."""

import math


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
