"""The text of a lesson's file. Unlike a scenario it is prose, so its code page matters."""

import math
import re

from charset_normalizer import from_bytes

from solver.formats.files import decoded, is_unicode

# In each pair the first wins a tie.
_LATIN = {"cp1252": "Western European", "cp1250": "Central European"}
_OTHER = {"cp1251": "Cyrillic", "gb18030": "Chinese"}


def lesson_text(content: bytes) -> tuple[str, str]:
    """The text, and a warning if its encoding had to be guessed."""
    if is_unicode(content):
        return decoded(content), ""
    if _is_damaged(content):
        code_page, name = "utf-8", "UTF-8 with damaged characters"
    else:
        code_page = _likeliest(content)
        name = f"{(_LATIN | _OTHER)[code_page]} ({code_page})"
    advice = "If letters look wrong, save it as UTF-8."
    return decoded(content, code_page), f"The file's encoding was guessed to be {name}. {advice}"


def _is_damaged(content: bytes) -> bool:
    """Is it UTF-8 but for a few bytes, as after pasting from another file?"""
    text = content.decode(errors="replace")
    return 10 * text.count("\ufffd") < len(re.findall(r"[^\0-\x7f]", text))


def _likeliest(content: bytes) -> str:
    # Accents stand alone among plain letters, while other scripts come in runs.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", content)]
    candidates = _OTHER if sum(runs) > 2 * len(runs) else _LATIN
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:100])

    def strangeness(code_page: str) -> float:
        match = from_bytes(sample, cp_isolation=[code_page], threshold=1).best()
        return round(match.chaos - match.coherence, 2) if match else math.inf

    return min(candidates, key=strangeness)
