"""Runs a release's program, one statement at a time, and gives the value of each expression.

    PYTHONPATH=SOURCE_OF_THE_RELEASE python -P tests/frozen/programs/record.py NAME

writes those of NAME.txt, as that release computed them, to NAME.json.
"""

import ast
import json
import sys
from pathlib import Path

import numpy as np

from solver import ScenarioError

FOLDER = Path(__file__).parent


def run(name):
    scope, values = {}, {}
    for statement in ast.parse((FOLDER / f"{name}.txt").read_text(encoding="utf-8")).body:
        text = ast.unparse(statement)
        if not isinstance(statement, ast.Expr):
            exec(text, scope)
            continue
        try:
            values[text] = eval(text, scope)
        except ScenarioError as error:
            values[text] = f"refused: {error.field}"
    return json.loads(json.dumps(values, default=np.ndarray.tolist))


if __name__ == "__main__":
    (name,) = sys.argv[1:]
    lines = (f"{json.dumps(text)}: {json.dumps(value)}" for text, value in run(name).items())
    with (FOLDER / f"{name}.json").open("x", encoding="utf-8") as file:
        file.write("{\n" + ",\n".join(lines) + "\n}\n")
