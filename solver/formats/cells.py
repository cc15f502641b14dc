"""Numbers as spreadsheets write them: with separators, units and currency signs."""

import re
from typing import NamedTuple

from solver.model.numerals import AmbiguousError, read_number

PARTS = {"": 1, "%": 100, "bp": 10_000}  # of a whole, for each unit
UNITS = dict.fromkeys(("%", "％", "pct", "percent", "per cent"), "%") | dict.fromkeys(
    ("bp", "bps", "basis points"), "bp"
)

_CODES = (
    "USD|EUR|GBP|GBp|GBX|JPY|CHF|CAD|AUD|NZD|HKD|SGD|CNY|CNH|RMB|INR|KRW|TWD|SEK|NOK|DKK|PLN|CZK|"
    "HUF|TRY|ILS|ZAR|BRL|MXN|RUB|THB|IDR|MYR|AED|SAR"
)
CURRENCY = re.compile(
    rf"(?<![A-Za-z])(?:[A-Z]{{1,2}}\$|{_CODES}|kr\.?|zł|Kč|Rs\.?|Fr\.)(?![A-Za-z])|[$€£¥￥円元₠-₿฿]"
)
_SIGNS = {"$": "USD", "US$": "USD", "€": "EUR", "£": "GBP", "₹": "INR", "Fr.": "CHF"}
_SIGNS |= dict.fromkeys("¥￥円", "JPY")
_UNIT = re.compile(f"(?:{'|'.join(UNITS)})$", re.IGNORECASE)
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")
# 1,500 and 1.500 are each 1.5 in some countries and 1500 in others.
_AMBIGUOUS = re.compile(r"[+−‐‑‒–—-]? ?[1-9]\d{0,2}([.,])\d{3}")
_LAKHS = re.compile(r"[+−-]?[1-9]\d?(,\d\d)+,\d{3}(\.\d+)?")  # India's 12,34,567
_LONGEST = 400  # characters; the exact decimals of a small float can take hundreds


class Number(NamedTuple):
    written: float  # 2 for 2%
    unit: str = ""  # a key of PARTS
    currency: str = ""

    @property
    def value(self) -> float:
        return self.written / PARTS[self.unit]


def read_cell(text: str, decimal_mark: str) -> Number:
    """The number in a cell. `decimal_mark` settles what 1,500 means, and is empty if unknown.

    Raises ValueError.
    """
    if _PLAIN.fullmatch(text) and (decimal_mark == "." or not _AMBIGUOUS.fullmatch(text)):
        return Number(float(text))
    digits, sign, unit, currency = _parts(text)
    if ambiguous := _AMBIGUOUS.fullmatch(digits):
        mark = ambiguous[1]
        if not decimal_mark:
            problem = f"{digits} may mean {digits.replace(mark, '')} or {digits}0."
            raise AmbiguousError(f"{problem} Write one of those.")
        digits = digits.replace(mark, "." if mark == decimal_mark else "")
    elif _LAKHS.fullmatch(digits):
        digits = digits.replace(",", "")
    return Number(sign * read_number(digits), unit, currency)


def number_in(text: str) -> Number | None:
    """The number in a cell if it has one, taking 1,500 as 1500."""
    try:
        return read_cell(text, ".") if re.search(r"\d", text[:_LONGEST]) else None
    except ValueError:
        return None


def is_number(text: str) -> bool:
    return number_in(text) is not None


def is_ambiguous(text: str) -> bool:
    """Whether the number in a cell depends on the decimal mark."""
    return is_number(text) and bool(_AMBIGUOUS.fullmatch(_parts(text)[0]))


def is_dash(text: str) -> bool:
    """Whether a cell is the lone dash that accounting formats show for 0."""
    return CURRENCY.sub("", text).strip() in tuple("-−–—")


def is_missing(text: str) -> bool:
    """Whether a cell is empty, or marked as missing in the way of R, pandas or a broker."""
    return text.casefold() in ("", "--", "na", "n/a", "nan", "<na>", "null", "none", ".")


def decimal_mark_of(text: str) -> str:
    """The decimal mark that a cell plainly shows, or nothing."""
    marks = re.findall("[.,]", CURRENCY.sub("", text))
    if not marks or not is_number(text) or is_ambiguous(text):
        return ""
    if len(marks) > 1 and len(set(marks)) == 1 and "/" not in text:  # they part the thousands
        return "," if marks[0] == "." else "."
    return str(marks[-1])


def decimals_of(text: str) -> int:
    """The decimal places to which a cell gives its value: 3 for 0.540 and for 54.0%."""
    digits, _, unit, _ = _parts(text)
    fraction, exponent = re.search(r"[.,](\d*)", digits), re.search(r"[eE]([+-]?\d+)", digits)
    places = len(fraction[1]) if fraction else 0
    return places - (int(exponent[1]) if exponent else 0) + len(str(PARTS[unit])) - 1


def currency_code(sign: str) -> str:
    return _SIGNS.get(sign, sign)


def _parts(text: str) -> tuple[str, int, str, str]:
    """A cell's digits, the sign that stands around them, its unit and its currency."""
    if len(text) > _LONGEST:
        raise ValueError(text)
    if protected := re.fullmatch(r"=\"(.*)\"|'(.*)", text):  # kept as text in a spreadsheet
        text = protected[1] or protected[2] or ""
    currencies = set(CURRENCY.findall(text))
    text, sign, unit = CURRENCY.sub("", text).strip(), 1, ""
    if negative := re.fullmatch(r"\((.*)\)(%?)|(.*\d)[-−]", text):
        text, sign = "".join(negative.groups("")).strip(), -1
    if suffix := _UNIT.search(text):
        text, unit = text[: suffix.start()].strip(), UNITS.get(suffix[0].lower(), "bp")
    if len(currencies) > 1 or (currencies and unit) or (sign < 0 and text.startswith(("-", "−"))):
        raise ValueError(text)
    return text, sign, unit, currency_code(currencies.pop()) if currencies else ""
