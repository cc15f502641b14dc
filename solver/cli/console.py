"""Messages that stay readable on a console that is not UTF-8."""

import codecs
import io
import sys
import unicodedata

_SPELLINGS = {
    "Δ": "d",  # as in the parameter's name, dt
    "ũ": "u~",
    "∞": "inf",
    "∫": "integral ",
    "√": "sqrt ",
    "±": "+/-",
    "×": "x",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "→": "->",
    "″": "''",
    "\u0303": "~",
    **dict.fromkeys("−–—‐‑‒⁻₋", "-"),
    **dict.fromkeys("·•", "*"),
    **dict.fromkeys("′‘’", "'"),
    **dict.fromkeys("“”„", '"'),
    "⁄": "/",
}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿ"


def make_console_readable() -> None:
    """From now on, spell out in ASCII whatever stdout and stderr cannot encode."""
    codecs.register_error("spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and codecs.lookup(stream.encoding).name != "utf-8":
            stream.reconfigure(errors="spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, at = error.object, error.start
    raised = text[at] in _SUPERSCRIPTS and not (at and text[at - 1] in _SUPERSCRIPTS)
    return "^" * raised + _spelling(text[at]), at + 1


def _spelling(character: str) -> str:
    if character.isascii() or character in _SPELLINGS:
        return _SPELLINGS.get(character, character)
    if (parts := unicodedata.normalize("NFKD", character)) != character:
        return "".join(_spelling(part) for part in parts if not unicodedata.combining(part))
    if (name := unicodedata.name(character, "")).startswith("GREEK") and " LETTER " in name:
        letter = name.split()[-1].lower().replace("lamda", "lambda")
        return letter.title() if character.isupper() else letter
    return character.encode("ascii", "backslashreplace").decode()
