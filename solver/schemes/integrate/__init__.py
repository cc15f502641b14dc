"""Whole runs: `solves` starts each `run`, which takes its steps with one of the `steppers`."""
