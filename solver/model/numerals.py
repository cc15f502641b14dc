"""Numbers as people type them."""

import math
import re
import unicodedata

_DASHES = str.maketrans(dict.fromkeys("−‐‑‒–—", "-") | {"⁄": "/"})
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")  # as sliders write them
_NUMBER = re.compile(r"([+-]?) ?([0-9.,][0-9.,' _’]*?) ?(?:(?:e|[x×*·] ?10\^)([+-]?[0-9]+))?")


class AmbiguousError(ValueError):
    """Text that is one number in some countries and another elsewhere."""


def read_number(text: str) -> float:
    """Read 2.5e-6, 1/1250, 0,5, −3 or 1 000 000; raise ValueError for anything doubtful."""
    if _PLAIN.fullmatch(text):
        return float(text)
    # NFKC would turn 10² into 102.
    if any(unicodedata.decomposition(c).startswith(("<super>", "<fraction>")) for c in text):
        raise ValueError(text)
    plain = unicodedata.normalize("NFKC", text).translate(_DASHES).lower()
    top, slash, bottom = plain.partition("/")
    divisor = _decimal(bottom) if slash else 1.0
    if divisor == 0 or not math.isfinite(divisor):
        raise ValueError(text)
    return _decimal(top) / divisor


def _decimal(text: str) -> float:
    match = _NUMBER.fullmatch(text.strip()) if len(text) < 100 else None
    if not match:
        raise ValueError(text)
    sign, digits, exponent = match.groups()
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits) and exponent is None:
        whole, fraction = sign + digits.replace(",", ""), sign + digits.replace(",", ".")
        raise AmbiguousError(
            f"is {sign}{digits} meant as {whole} or as {float(fraction):g}? Write one of those."
        )
    if not re.fullmatch(r"[0-9]*[.,]?[0-9]*", digits):
        grouped = re.fullmatch(
            r"([1-9][0-9]{0,2}([.,' _’])[0-9]{3}(?:\2[0-9]{3})*)((?!\2)[.,][0-9]*)?", digits
        )
        if not grouped:
            raise ValueError(text)
        digits = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    return float(f"{sign}{digits.replace(',', '.')}e{exponent or 0}")
