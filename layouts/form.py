"""The controls' texts, read into a scenario or into messages for the controls at fault."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from solver import Scenario, ScenarioError
from solver.formats.notation import write_value
from solver.model.catalogue import PARAMETERS, UTILITY_OF, applicable, restrictions
from solver.model.parameter import Parameter
from solver.model.utility import UTILITIES

_ORDERED_PAIRS = (("low", "high"), ("r_min", "r_max"), ("t_start", "horizon"))
_PRECISE_ONLY = {"tolerance"}
_PAPER_ONLY = {"boundary", "stencil", "dt"}


@dataclass
class Form:
    """Every control's text, including those hidden for now, so that nothing typed is lost."""

    texts: dict[str, str]
    scenario: Scenario | None = None
    errors: dict[str, str] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)  # values that were moved for the user

    def refuse(self, error: ScenarioError) -> None:
        self.scenario = None
        self.errors[error.field.rpartition(".")[2]] = sentence(error.problem)

    def shown(self) -> list[str]:
        """The controls that apply to this utility and method, and any with a message."""
        idle = _PAPER_ONLY if self.texts["method"] == "precise" else _PRECISE_ONLY
        return [name for name in applicable(self.texts) if name not in idle or name in self.errors]

    def barred(self) -> dict[str, str]:
        """Why a "parameter" or a "parameter=choice" is not available now."""
        reasons: dict[str, str] = {}
        for name, (allowed, reason) in restrictions(self.texts).items():
            others = [choice for choice in PARAMETERS[name].choices if choice not in allowed]
            reasons |= dict.fromkeys([f"{name}={choice}" for choice in others] or [name], reason)
        return reasons


def sentence(problem: str) -> str:
    """A ScenarioError's problem, for showing beside the control that it is about."""
    return problem if problem.startswith("nx") else problem[:1].upper() + problem[1:]


def texts_of(scenario: Scenario) -> dict[str, str]:
    values = scenario.values()
    return {name: write_value(values.get(name, p.default)) for name, p in PARAMETERS.items()}


def slider_stops(parameter: Parameter) -> list[str]:
    """The text at each slider position. "Automatic", where allowed, is the first."""
    return [""] * bool(parameter.when_omitted) + [write_value(stop) for stop in parameter.stops]


def read_form(texts: Mapping[str, Any], moved: str | None = None) -> Form:
    """`moved` names a slider or button just used: other values give way to it, visibly."""
    form = Form(
        {name: str(texts.get(name, write_value(p.default))) for name, p in PARAMETERS.items()}
    )
    values: dict[str, Any] = {}
    for name in applicable(form.texts):
        try:
            values[name] = PARAMETERS[name].read(name, form.texts[name])
        except ScenarioError as error:
            form.refuse(error)
    if not form.errors:
        try:
            if moved:
                _make_room(form, values, moved)
            form.scenario = Scenario.from_values(values)
        except ScenarioError as error:
            form.refuse(error)
    return form


def _make_room(form: Form, values: dict[str, Any], moved: str) -> None:
    def move(name: str, stop: float, rule: str) -> None:
        values[name], form.texts[name] = stop, write_value(stop)
        form.notes[name] = f"Moved to {stop:g} to keep {rule}."

    for name, (allowed, reason) in restrictions(values).items():
        if values[name] not in allowed:
            values[name], form.texts[name] = allowed[0], write_value(allowed[0])
            form.notes[name] = f"Moved to {form.texts[name]}. {reason}"

    for lower, upper in _ORDERED_PAIRS:
        low, high = values.get(lower), values.get(upper)
        if moved not in (lower, upper) or low is None or high is None or low < high:
            continue
        rule = f"{PARAMETERS[lower].symbol} < {PARAMETERS[upper].symbol}"
        if moved == lower:
            move(upper, min((s for s in PARAMETERS[upper].stops if s > low), default=high), rule)
        else:
            move(lower, max((s for s in PARAMETERS[lower].stops if s < high), default=low), rule)

    if values["offset"] is not None and (moved in ("offset", "kind") or moved in UTILITY_OF):
        utility = UTILITIES[values["kind"]]
        least = utility(**{name: values[name] for name in utility.parameters()}).supremum
        if values["offset"] < least * (1 - 1e-14):
            stop = min((s for s in PARAMETERS["offset"].stops if s >= least), default=least)
            move("offset", stop, f"B ≥ sup u = {least:.3g}")
