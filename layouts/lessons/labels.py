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


class Label(NamedTuple):
    role: Role
    name: str  # the word and its number, as written
    number: str
    rest: str  # what follows the label, such as the question itself

    @property
    def asks(self) -> bool:
        return self.role in (Role.QUESTION, Role.EXERCISE)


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
_WORD = "|".join(map(re.escape, sorted(_ROLES, key=len, reverse=True)))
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
_ANSWER_SENTENCE = re.compile(
    rf"(?:{'|'.join(re.escape(word) for word, role in _ROLES.items() if role == Role.ANSWER)}) .*"
)


def read_label(text: str, is_heading: bool = False) -> Label | None:
    """The label that the whole text is, if it is one.

    A heading that merely starts with a word for an answer, as "Answer in brief" does, is one too.
    """
    text = unicodedata.normalize("NFC", text.strip()).replace("\xa0", " ").replace("\u202f", " ")
    text = re.sub(r"^\d+(?:\.\d+)*[.)]? ", "", text) if is_heading else text
    key = _key(text[:200])
    if found := _LABEL.fullmatch(key):
        role, other = _ROLES[found["word"]], _ROLES.get(found["other"] or "")
        if other in (Role.QUESTION, Role.EXERCISE) and role == Role.SOLUTION:
            role = Role.ANSWER  # "Solution to exercise 1"
        rest = text[found.start("rest") :] if found["rest"] else ""
        number = (found["number"] or "").strip("()")
        return Label(role, text[slice(*found.span("name"))], number, rest)
    if is_heading and _ANSWER_SENTENCE.fullmatch(key):
        return Label(Role.ANSWER, "", "", text)
    return None
