"""How the time to read a lesson grows with its steps, and what a pasted image costs a class."""

import base64
import os
import tempfile
import time
from pathlib import Path

from layouts.lessons import read_file
from layouts.page.lesson_pane import lesson_step

STEP = r"""
## A step

$$\newcommand{\E}{\mathbb E} \E[x^2] \le 1$$

```toml
nx = 21
```

### Question
Why is $\nu \le 1$?

### Answer
It is the **Courant** number.
"""


def seconds_to_show(text: str, students: int = 1) -> float:
    """The processor time to read a new file, and to write each step's HTML for each student."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lesson.md")
        path.write_text(f"# A lesson\n{text}", encoding="utf-8")
        start = time.process_time()
        for _ in range(students):
            lesson = read_file(path)
            if lesson.problem:
                raise RuntimeError(lesson.problem)
            for number in range(1, len(lesson.steps) + 1):
                lesson_step(lesson, number)
        return time.process_time() - start


def main() -> None:
    few, many = (min(seconds_to_show(STEP * steps) for _ in range(3)) for steps in (30, 300))
    print(f"300 steps take {many / few:.1f} times as long as 30: {many:.2f} s and {few:.2f} s")
    image = base64.b64encode(os.urandom(1_500_000)).decode()
    seconds = seconds_to_show(f"{STEP}\n![](data:image/png;base64,{image})", students=10)
    print(f"A step with a pasted image of 2 MB, for ten students: {seconds:.2f} s in all")
