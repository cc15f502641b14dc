"""How bad input is refused."""


class ScenarioError(ValueError):
    """Bad input. `field` is its dotted place in the scenario document, such as "grid.nx"."""

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(field, problem)
        self.field = field
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.field}: {self.problem}" if self.field else self.problem
