"""Prepares a lesson's text for the Markdown parser.

Some things must be settled before Markdown looks for blocks: a comment may hold a heading, a
formula may hold a line that starts with +, and a table's cell may hold |x|.
"""

import re
from dataclasses import dataclass, field
from itertools import accumulate

from layouts.lessons.markdown.boxes import is_prose_directive
from layouts.lessons.markdown.delimiters import formula_at
from layouts.lessons.report import Report

LONGEST_TEXT = 2 * 10**6  # characters, without pasted images
MOST_LINES = 100_000

# Unicode's noncharacters stand for what Markdown must not see inside a formula.
_NEWLINE, _BAR = "\ufdd0", "\ufdd1"

_PASTED = re.compile(r"(data:image/[\w.+-]{1,20};base64,)([A-Za-z0-9+/=]{200,})")
# Dashes on the first line are no front matter unless a key follows, perhaps after comments.
_RULE_ON_TOP = re.compile(r"\A-{3,}+(?!\s*+[\w-]+:|(?:\s*+#.*)++\s*+[a-z][\w-]*:)")
_INDENTED_SET_UP = re.compile(r"(?im)^[ \t]++(```|~~~) *toml *(\n(?:[^`~\n]*+\n)*?)[ \t]*+\1 *$")
_CODE_SPAN = r"(?<!`)(?P<ticks>`++)[^\n]{1,2000}?(?<!`)(?P=ticks)(?!`)"
_MARGIN = r"[ \t>]*+(?:[-+*] +|\d+[.)] +)?"  # before a block in a quotation or a list
_FENCE = rf"^(?P<margin>{_MARGIN})" + r"(?P<fence>`{3,}+(?![^\n]*`)|~{3,}+)(?P<info>[^\n]*)"
# How a comment starts and ends.
_COMMENTS = {
    r"<!--": r"--!?>",
    r"<![–—]": r"[-–—]>",  # as a word processor corrects it
    r"(?<!\S)%%(?=[^%]{1,5000}%%)": r"%%",  # Obsidian
    r"\\begin\{comment\}": r"\\end\{comment\}",
    r"\\iffalse\b": r"\\fi\b",
    r"\{%-? *comment *-?%\}": r"\{%-? *endcomment *-?%\}",  # Jekyll
    r"\{/\*": r"\*/\}",  # MDX
}
_FENCE_OR_COMMENT = re.compile(
    rf"{_FENCE}|{_CODE_SPAN}|\\[\\`<]|(?P<comment>{'|'.join(_COMMENTS)})"
    r"|(?P<link_comment>^ {0,3}\[(?://|comment|_)?\]: *(?:#|<>) [^\n]*)",
    re.MULTILINE,
)
_DISPLAY_START = re.compile(rf"{_CODE_SPAN}|(?P<start>\$\$|\\\[|\\begin\{{)|\\.")
_ANY_START = re.compile(r"(?P<start>\$|\\.)")
_NOT_IN_FORMULA = re.compile(r"\n[ \t>]*(?:#{1,6}\s|:::|</?details|\*\*\w)")
_SENTENCE = re.compile(r"(?m)^[^\\\n%]*?[^\W\d]{2,} [^\W\d]{2,} [^\W\d]{2,}")
_TABLE_RULE = re.compile(r"[ \t>]*+\|?(?: *+:?-++:? *+\|)+(?: *+:?-++:?)? *")
_CELL_BORDER = re.compile(r"(?<!\\)\|")


@dataclass
class Source:
    lines: list[str]
    line_numbers: list[int]  # of each of those lines in the file, counted from 1
    pasted: list[str] = field(default_factory=list)  # the data: addresses cut out of the text

    def with_pasted_image(self, address: str) -> str:
        """An image's address with its data put back, if that was cut out."""
        found = re.fullmatch(r"data:.{1,40},pasted-(\d{1,6})", address)
        return self.pasted[int(found[1])] if found and int(found[1]) < len(self.pasted) else address


def prepare(text: str, report: Report) -> Source:
    pasted: list[str] = []  # cut out first, because the parser would take seconds over them

    def cut_out(found: re.Match[str]) -> str:
        pasted.append(found[0])
        return f"{found[1]}pasted-{len(pasted) - 1}"

    text = _PASTED.sub(cut_out, text.replace("\0", "\ufffd"))
    if len(text) > LONGEST_TEXT or text.count("\n") > MOST_LINES:
        limits = f"{LONGEST_TEXT // 10**6} million characters or {MOST_LINES} lines"
        raise ValueError(f"it has over {limits}. Split it up.")
    lines = _Scanner(_normalised(text), report).scan().split("\n")
    numbers = list(accumulate((1 + line.count(_NEWLINE) for line in lines), initial=1))
    _protect_table_bars(lines, numbers, report)
    return Source(lines, numbers, pasted)


def restored(text: str) -> str:
    """The text with the line breaks and bars of its formulas put back."""
    return text.replace(_NEWLINE, "\n").replace(_BAR, "|")


def _normalised(text: str) -> str:
    """Fix slips that would turn a heading or a set-up into prose, and rewrite MkDocs's tabs."""
    text = re.sub(r"\A(\s++)(--- *\n)", r"\2\1", text)  # the plug-in looks at line 1 alone
    text = _RULE_ON_TOP.sub("***", text)
    text = re.sub(r"(?m)^(#+|```|~~~)[\xa0\u3000]", r"\1 ", text)
    text = re.sub(r"(?m)^(```|~~~)[ \xa0]+$", r"\1", text)
    text = re.sub(r"(?im)^(#{3,6})(?=[^\W\d])", r"\1 ", text)
    text = re.sub(rf'(?m)^({_MARGIN})===[+!]{{0,2}} +(?=")', r"\1??? tab ", text)
    return _INDENTED_SET_UP.sub(r" \1toml\2 \1", text)


class _Scanner:
    """Goes through the text once, and leaves code as it is.

    It removes comments, puts each displayed formula on one line, and rewrites a fenced directive
    that holds prose, such as ```{note}, with colons.
    """

    def __init__(self, text: str, report: Report) -> None:
        self._text, self._report = text, report
        self._position = 0
        self._line = 1
        self._done: list[str] = []
        self._prose: list[str] = []  # since the last fence
        self._open_directives: list[str] = []  # the fence of each

    def scan(self) -> str:
        while found := _FENCE_OR_COMMENT.search(self._text, self._position):
            self._report.check_time()
            self._prose.append(self._advance(found.start()))
            if found["margin"] is not None:
                self._end_prose()
                self._done.append(self._fence(found))
            elif found["comment"]:
                self._prose.append("\n" * self._advance(self._comment_end(found)).count("\n"))
            else:
                self._prose.append(self._advance(found.end()) * (not found["link_comment"]))
        self._prose.append(self._advance(len(self._text)))
        self._end_prose()
        return "".join(self._done)

    def _advance(self, end: int) -> str:
        passed, self._position = self._text[self._position : end], end
        self._line += passed.count("\n")
        return passed

    def _comment_end(self, start: re.Match[str]) -> int:
        closing = next(
            re.compile(end)
            for opening, end in _COMMENTS.items()
            if re.compile(opening).match(self._text, start.start())
        )
        if found := closing.search(self._text, start.start() + 2):
            return found.end()
        self._report.warn(self._line, "The comment", "is never closed, so it hides its step's end.")
        next_step = self._text.find("\n## ", start.end())
        return next_step if next_step >= 0 else len(self._text)

    def _fence(self, start: re.Match[str]) -> str:
        margin, mark, info = start["margin"], start["fence"], start["info"]
        line = self._line
        self._advance(start.end())
        if is_prose_directive(info):
            self._open_directives.append(mark)
            return f"{margin}:::{info}"
        if not info.strip() and self._open_directives and self._open_directives[-1] in mark:
            self._open_directives.pop()
            return f"{margin}:::"
        # The next fence that is as long and no further indented closes it, or opens another.
        inside = rf"[ \t>]{{0,{len(margin.expandtabs(4)) + 3}}}"
        later = re.compile(rf"(?m)^({inside}){mark}{mark[0]}*+ *+(?:$|(?P<opens>[\w{{]))")
        end = later.search(self._text, self._position)
        while end and end["opens"] and len(end[1]) > len(margin) + 1:
            end = later.search(self._text, end.end())
        if end and not end["opens"]:
            return start[0] + self._advance(end.end())
        if len(margin) > 3 or margin.strip():  # in a list or a quotation, whose end closes it
            return start[0]
        advice = f"is never closed, so it is shown as prose. End it with {mark}."
        self._report.warn(line, "The block", advice)
        return ""  # or it would swallow the steps below it

    def _end_prose(self) -> None:
        self._done.append(_shielded("".join(self._prose), _DISPLAY_START, self._report))
        self._prose = []


def _shielded(text: str, starts: re.Pattern[str], report: Report, bar: str = "|") -> str:
    """Replace the line breaks and the bars in each formula whose start the pattern finds."""
    pieces, copied, position = [], 0, 0
    while found := starts.search(text, position):
        report.check_time()
        start, position = found.span()
        formula = formula_at(text, start, len(text)) if found["start"] else None
        if formula and not _runs_into_prose(whole := text[start : formula.end]):
            is_quoted = text[text.rfind("\n", 0, start) + 1 : start].lstrip().startswith(">")
            whole = re.sub(r"\n[ \t]*+(?:> ?)*" if is_quoted else "\n", _NEWLINE, whole)
            pieces += [text[copied:start], whole.replace("|", bar)]
            copied = position = formula.end
    return "".join([*pieces, text[copied:]])


def _runs_into_prose(formula: str) -> bool:
    """Whether its opening delimiter is a stray one, which the next formula's seems to close."""
    has_paragraphs = re.search(r"\n[ \t>]*\n", formula) and _SENTENCE.search(formula)
    return bool(has_paragraphs or _NOT_IN_FORMULA.search(formula))


def _protect_table_bars(lines: list[str], numbers: list[int], report: Report) -> None:
    """In a row with more cells than its table has columns, the bars in formulas are no borders."""
    columns = 0
    for index, line in enumerate(lines):
        if index + 1 < len(lines) and "|" in line and _TABLE_RULE.fullmatch(lines[index + 1]):
            columns = _count_cells(lines[index + 1])
        elif "|" not in line:
            columns = 0
        if columns and _count_cells(line) > columns:
            lines[index] = _shielded(line, _ANY_START, report, _BAR)
            if _count_cells(lines[index]) > columns:
                report.warn(numbers[index], "The table's row", "has more cells than are shown.")


def _count_cells(row: str) -> int:
    return len(_CELL_BORDER.split(row.strip(" \t>").removeprefix("|").removesuffix("|")))
