"""What the headings of a basket file mean."""

import re
import unicodedata
from typing import NamedTuple

from solver.formats.cells import CURRENCY, UNITS, currency_code
from solver.formats.files import plain_key
from solver.model.catalogue import PARAMETERS
from solver.trading.basket import TERMS

REQUIRED = ("name", "shares", "volatility", "impact")
NUMBERS = TERMS | {"volatility": PARAMETERS["volatility"]}
COLUMNS = {"name": None, **NUMBERS}

# "vol" is absent on purpose: to a broker it is the volume.
NAME_HEADINGS = (
    *("name", "ticker", "symbol", "ticker symbol", "asset", "asset name", "security"),
    *("security name", "instrument", "stock", "company", "ric", "isin", "cusip", "sedol", "code"),
    *("description", "index", "unnamed 0", "x"),
)
_SYNONYMS = {
    "name": NAME_HEADINGS,
    "shares": ("quantity", "qty", "position", "holding", "holdings", "units", "number of shares"),
    "price": ("last", "last price", "close", "close price", "market price", "current price"),
    "volatility": ("sigma", "σ"),
    "impact": ("temporary impact",),
}
_MEANINGS = {term.replace("_", " "): term for term in COLUMNS} | {
    word: term for term, words in _SYNONYMS.items() for word in words
}
_UNIT = re.compile(rf"(?: in)? ({'|'.join(UNITS)})(?: of(?: the)? price)?$")
# A sign such as ‰ or ¢, or the dots that R leaves in place of the % of "Volatility %".
_UNKNOWN_UNIT = re.compile(r"[^\w\s()\[\]（）.,:*#%％-]|\.\.$")
_REMARKS = re.compile(
    r"\b(notes?|remarks?|comments?|memo|ratings?|recommendation|analyst|consensus|view|outlook"
    r"|signal|term|period|horizon|duration|maturity|cap|^size$"
    r"|notiz|bemerkung|kommentar|commentaire)\b"
)


class Heading(NamedTuple):
    term: str  # a key of COLUMNS, or empty
    unit: str = ""
    currency: str = ""


def words_of(text: str) -> str:
    """A heading or a name in lower-case words: "Spread_(BP)" is "spread bp"."""
    spaced = unicodedata.normalize("NFKC", text[:200]).casefold().replace("%", " % ")
    return " ".join(re.findall(r"[^\W_]+|%", spaced))


def name_key(name: str) -> str:
    """An asset's name as it is compared with others."""
    return unicodedata.normalize("NFC", " ".join(name.split())).casefold()


def is_exact(heading: str) -> bool:
    """Whether a heading is a term's own name, with no unit."""
    return plain_key(heading) in COLUMNS


def is_remark(heading: str) -> bool:
    return bool(_REMARKS.search(words_of(heading)))


def read_heading(text: str) -> Heading:
    """The term that a heading names. Any qualifier but a unit or a currency makes it unknown."""
    if len(text) > 80 or _UNKNOWN_UNIT.search(CURRENCY.sub(" ", text)):
        return Heading(plain_key(text) if is_exact(text) else "")
    currency, words, unit = CURRENCY.search(text), words_of(CURRENCY.sub(" ", text)), ""
    if suffix := _UNIT.search(words):
        words, unit = words[: suffix.start()], UNITS[suffix[1]]
    elif currency:
        words = words.removesuffix(" in")
    first, _, rest = words.partition(" ")
    if first in _MEANINGS and _MEANINGS.get(rest) == _MEANINGS[first]:  # as in "Qty (Quantity)"
        words = first
    term = _MEANINGS.get(words, "")
    if term in ("name", "shares", "price", "power") and (unit or (currency and term != "price")):
        return Heading("")  # "Position %" and "Position ($)" are no numbers of shares
    return Heading(term, unit, currency_code(currency[0]) if currency else "")


def is_header(cells: list[str]) -> bool:
    likely = [cell for cell in set(cells) if cell[:1].isalpha()]
    if len({plain_key(cell) for cell in likely} & set(REQUIRED)) >= 2:
        return True
    return {read_heading(cell).term for cell in likely} >= {"volatility", "impact"}
