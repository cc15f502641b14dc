"""The controls' texts, read into a scenario or into messages for the controls at fault."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from layouts.inputs.constraints import POWER_OF_IMPACT, is_in_real_units, moves
from solver import Scenario, ScenarioError
from solver.analysis.cost_curve import as_cost_curve
from solver.formats.notation import write_value
from solver.model.catalogue import PARAMETERS, applicable, restrictions
from solver.model.parameter import Parameter

# The buttons Power and Curve send their choice under this name. It is not a parameter: a scenario
# has a cost curve if it has rates.
COST_CHOICE = "cost"
_PRECISE_ONLY = {"tolerance"}
_PAPER_ONLY = {"boundary", "stencil", "dt"}
_DEFAULT_TEXTS = {name: write_value(parameter.default) for name, parameter in PARAMETERS.items()}


@dataclass
class Form:
    """Every control's text, including those hidden for now, so that nothing typed is lost."""

    texts: dict[str, str]
    scenario: Scenario | None = None
    errors: dict[str, str] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)  # on values that were adjusted

    def refuse(self, error: ScenarioError) -> None:
        self.scenario = None
        self.errors[error.field.rpartition(".")[2]] = sentence(error.problem)

    def shown(self) -> list[str]:
        """The controls that apply to this cost, utility and method, and any with an error."""
        unused = _PAPER_ONLY if self.texts["method"] == "precise" else _PRECISE_ONLY
        return [
            name for name in applicable(self.texts) if name not in unused or name in self.errors
        ]

    def disabled(self) -> dict[str, str]:
        """Why a "parameter" or a "parameter=choice" is not available now."""
        reasons: dict[str, str] = {}
        for name, (allowed, reason) in restrictions(self.texts).items():
            others = [choice for choice in PARAMETERS[name].choices if choice not in allowed]
            reasons |= dict.fromkeys([f"{name}={choice}" for choice in others] or [name], reason)
        if "rates" in reasons:
            reasons[f"{COST_CHOICE}=curve"] = reasons.pop("rates")
        return reasons


def sentence(problem: str) -> str:
    """A ScenarioError's problem, for showing beside the control that it is about."""
    return problem[:1].upper() + problem[1:]


def texts_of(scenario: Scenario) -> dict[str, str]:
    values = scenario.values()
    texts = {name: write_value(values.get(name, p.default)) for name, p in PARAMETERS.items()}
    return texts | _power_of_impact(values) | _impact_near_curve(values)


def _impact_near_curve(values: Mapping[str, Any]) -> dict[str, str]:
    """With a cost curve, λ is hidden. It follows the curve near 0, ready for Power."""
    if not values.get("rates"):
        return {}
    points = zip(values["rates"], values["marginal_costs"], strict=True)
    rate, price = min((abs(rate), abs(price)) for rate, price in points if rate)
    return {"impact": write_value(float(f"{price / rate / 2:.3g}"))}


def _power_of_impact(values: Mapping[str, Any]) -> dict[str, str]:
    is_needed = "power" in values and is_in_real_units(values)
    return {POWER_OF_IMPACT: write_value(values["power"])} if is_needed else {}


def slider_stops(parameter: Parameter) -> list[str]:
    """The text at each slider position. "Automatic", where allowed, is the first."""
    return [""] * bool(parameter.when_omitted) + [write_value(stop) for stop in parameter.stops]


def read_form(texts: Mapping[str, Any], moved: str | None = None) -> Form:
    """Read the controls' texts. Other values may be adjusted to suit the control just `moved`."""
    if COST_CHOICE in texts:
        texts = _with_chosen_cost(texts)
    form = Form({name: str(texts.get(name, default)) for name, default in _DEFAULT_TEXTS.items()})
    values: dict[str, Any] = {}
    for name in applicable(form.texts):
        try:
            values[name] = PARAMETERS[name].read(name, form.texts[name])
        except ScenarioError as error:
            form.refuse(error)
    if not form.errors:
        try:
            if moved:
                for name, value, note in moves(values, {**texts, **form.texts}, moved):
                    values[name], form.texts[name] = value, write_value(value)
                    form.notes[name] = note
            form.texts |= _power_of_impact(values)
            if "impact" in form.notes and POWER_OF_IMPACT in form.texts:
                form.notes[POWER_OF_IMPACT] = ""  # when a drag ends, the page keeps noted values
            form.scenario = Scenario.from_values(values)
        except ScenarioError as error:
            form.refuse(error)
    return form


def _with_chosen_cost(texts: Mapping[str, Any]) -> dict[str, Any]:
    """Curve starts from the cost on screen. Power goes back to the hidden controls' values."""
    others = {name: text for name, text in texts.items() if name != COST_CHOICE}
    if texts[COST_CHOICE] == "power":
        return others | {"rates": "", "marginal_costs": ""}
    scenario = read_form(others).scenario
    if scenario is None or len(scenario.grid.axes) > 1:
        return others
    return others | {name: write_value(points) for name, points in as_cost_curve(scenario).items()}
