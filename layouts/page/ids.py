"""The ids that Python callbacks use. The scripts in assets/js spell out the same ones."""

MOUNTED = "mounted"
JOB, PROGRESS, RESULT = "job", "progress", "result"
LESSON, LESSON_BODY = "lesson", "lesson-body"
