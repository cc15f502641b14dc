"""The ids that Python callbacks use. The scripts in assets/ spell out the same ones."""

CONFIG = "config"
REQUEST, REPLY = "request", "reply"
DRAG, FORECAST = "drag", "forecast"
JOB, PROGRESS, OUTCOME = "job", "progress", "outcome"
LESSON, LESSON_PLACE, LESSON_BODY = "lesson", "lesson-place", "lesson-body"
UPLOAD = "upload"
PLOT = "plot"  # the key of every graph's pattern-matching id


def slider(name: str) -> str:
    return f"slider-{name}"


def box(name: str) -> str:
    return f"box-{name}"
