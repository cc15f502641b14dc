"""Collects the warnings of one reading of a lesson, and limits the time that it takes."""

import time

MOST_SECONDS = 5  # of processor time; a lesson of usual size takes a few hundredths of one


class Report:
    def __init__(self) -> None:
        self.warnings: set[tuple[int, str]] = set()  # each with its line, counted from 1
        self._deadline = time.thread_time() + MOST_SECONDS

    def warn(self, line: int, subject: str, predicate: str) -> None:
        """Adds the sentence "SUBJECT on line N PREDICATE"."""
        self.warnings.add((line, f"{subject} on line {line} {predicate}"))

    def check_time(self) -> None:
        """Call this in every loop whose length depends on the file."""
        if time.thread_time() > self._deadline:
            raise ValueError(f"reading it takes over {MOST_SECONDS} seconds. Split it up.")
