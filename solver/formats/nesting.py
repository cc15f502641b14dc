"""How deep TOML or JSON goes, found before it is parsed: depth costs a parser stack and memory."""

import re

DEEPEST = 20  # a scenario has four levels

# Quotes and comments are skipped. A quote need not be closed, which keeps the search linear.
_TOKENS = re.compile(
    r'''"""(?:[^"\\]|\\.|"(?!""))*+"{0,5} | "(?:[^"\\\n]|\\.)*+"?'''
    r"""| '''(?:[^']|'(?!''))*+'{0,5} | '[^'\n]*+'? | \#[^\n]*+"""
    r"| \.+ | [\[\]{}=,\n]",
    re.VERBOSE | re.DOTALL,
)


def line_nested_too_deeply(text: str) -> int | None:
    """The first line on which open brackets and the dots of a key are more than DEEPEST."""
    brackets = dots = 0
    for token in _TOKENS.finditer(text):
        sign = text[token.start()]
        if sign in "\"'#":
            continue
        dots = dots + 1 if sign == "." else 0
        brackets = max(0, brackets + (sign in "[{") - (sign in "]}"))
        if brackets + dots > DEEPEST:
            return text.count("\n", 0, token.start()) + 1
    return None
