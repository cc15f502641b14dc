"""Recognises the labels of questions and answers, such as "Exercise 2:" or "Réponse"."""

import re
import tomllib
import unicodedata
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple


class Role(StrEnum):
    QUESTION = "question"
    EXERCISE = "exercise"  # a question if it has an answer, and otherwise an ordinary heading
    ANSWER = "answer"
    SOLUTION = "solution"  # an answer if it follows a question, and otherwise an ordinary heading
    MENTION = "mention"  # "Sketch of a solution": an answer if a labelled question still lacks one


class Label(NamedTuple):
    role: Role
    name: str  # the word and its number, as written
    number: str
    rest: str  # what follows the label, such as the question itself

    @property
    def asks(self) -> bool:
        return self.role in (Role.QUESTION, Role.EXERCISE)

    @property
    def sets_task(self) -> bool:
        """Whether it surely asks the reader. A bare "Problem" often just states the model."""
        return self.asks and bool(self.number or not _key(self.name).startswith("problem"))

    @property
    def is_letter(self) -> bool:
        """Whether it is "Q" or "A", with or without a number."""
        return bool(re.match(r"(?i)[qa](?![^\W\d])", self.name))


def _key(text: str) -> str:
    """In lower case and without accents, letter for letter, so that positions stay the same."""
    bare = (unicodedata.normalize("NFD", letter)[0] if letter < "Ѐ" else letter for letter in text)
    return "".join(letter.lower()[0] for letter in bare)


def _read_words() -> dict[str, Role]:
    languages = tomllib.loads(Path(__file__).with_name("labels.toml").read_text(encoding="utf-8"))
    return {
        _key(word.strip()): role
        for role in (Role.EXERCISE, Role.QUESTION, Role.SOLUTION, Role.ANSWER)
        for words in languages.values()
        for word in words.get(role, "").split(",")
        if word
    }


_ROLES = _read_words()


def _any_word(*roles: Role, shortest: int = 1) -> str:
    """A pattern for the words that have these roles."""
    words = [
        word
        for word, role in _ROLES.items()
        if role in roles and (len(word) >= shortest or (len(word) > 1 and not word.isascii()))
    ]
    return f"(?:{'|'.join(map(re.escape, sorted(words, key=len, reverse=True)))})"


_WORD = _any_word(*Role)
_ANSWER_WORD = _any_word(Role.ANSWER, Role.SOLUTION, shortest=4)
_NUMBER = (
    r"\d+(?:[.-]\d+)*[a-z]?(?: ?\(\w\))?"  # 1.2, 3a, 3 (a)
    r"|\(\w+\)|(?<= )(?:[a-z]|[ivx]+)\b|[一二三四五六七八九十]+"
)
# "Answer", "Question 2: Why?", "Solution to exercise 1.2", "Answer (optional)".
_LABEL = re.compile(
    rf"\W{{0,4}}?(?P<name>(?P<word>{_WORD})"
    rf"(?:(?: [\w']{{1,4}}){{0,2}}[ '’](?P<other>{_WORD}))?"
    rf"(?: ?(?:#|no\.? ?|n° ?|№ ?|nr\.? ?)?(?P<number>{_NUMBER}))?(?: ?\([^()]*\))?)"
    r"(?:\s?[:：.)–—、．-]+\s?(?P<rest>.*)|\W*)",
    re.DOTALL,
)
_ANSWER_LAST = re.compile(
    rf"(?P<question>.+?)[ :：.(–—-]*{_ANSWER_WORD}\W*"
)  # "Exercise 1: Answer"
_ANSWER_FIRST = re.compile(rf"{_any_word(Role.ANSWER)} .*")  # "Answer in brief"
# Chinese and Japanese have no spaces between words.
_EDGE = r"[^\W\d\u3000-\u9fff]"
_MENTION = re.compile(rf"(?<!{_EDGE}){_ANSWER_WORD}(?!{_EDGE})")
_EXERCISE_FIRST = re.compile(rf"\W*(?!problem){_any_word(Role.EXERCISE, shortest=4)}(?!{_EDGE})")


def read_label(text: str, is_heading: bool = False) -> Label | None:
    """The label that the whole text is, if it is one."""
    text = unicodedata.normalize("NFC", text.strip()).replace("\xa0", " ").replace("\u202f", " ")
    text = re.sub(r"^\d+(?:\.\d+)*[.)]? ", "", text) if is_heading else text
    key = _key(text[:200])
    if (last := _ANSWER_LAST.fullmatch(key)) and (found := _LABEL.fullmatch(last["question"])):
        question = _label(found, text)
        if question.asks and not question.rest:
            return Label(Role.ANSWER, text, question.number, "")
    if found := _LABEL.fullmatch(key):
        return _label(found, text)
    if is_heading and _ANSWER_FIRST.fullmatch(key):
        return Label(Role.ANSWER, "", "", text)
    if len(key.split()) <= 4 and _MENTION.search(key):
        return Label(Role.MENTION, "", "", text)
    return None


def is_answer(title: str) -> bool:
    """Whether a title is one such as "Answer" or "Solution 2"."""
    label = read_label(title, is_heading=True) if len(title) > 1 else None
    return label is not None and label.role in (Role.ANSWER, Role.SOLUTION)


def is_task(title: str) -> bool:
    """Whether a title is one such as "Question 2" or "Exercise on edges"."""
    label = read_label(title, is_heading=True)
    if label and label.asks:
        return label.sets_task
    return bool(_EXERCISE_FIRST.match(_key(re.sub(r"^[\d. ]+", "", title[:60]))))


def _label(found: re.Match[str], text: str) -> Label:
    role, other = _ROLES[found["word"]], _ROLES.get(found["other"] or "")
    if role == Role.SOLUTION and other in (Role.QUESTION, Role.EXERCISE):
        role = Role.ANSWER  # "Solution to exercise 1"
    rest = text[found.start("rest") :] if found["rest"] else ""
    return Label(role, text[slice(*found.span("name"))], (found["number"] or "").strip("()"), rest)
