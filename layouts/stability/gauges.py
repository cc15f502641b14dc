"""The numbers behind the stability verdict, each with what it is compared with."""

from typing import NamedTuple

from layouts.messages import Gauge
from solver import Scenario
from solver.formats.notation import from_log, number
from solver.schemes.stability import PROOF, Conditions, Forecast
from solver.solution import History


class Meaning(NamedTuple):
    label: str
    text: str


GAUGES = {
    "courant": Meaning(
        "Courant number",
        "Each time step mixes a node's value with its neighbours', and this number says how much "
        "of it is replaced. Above 1 the node overshoots, and a sawtooth can grow from step to "
        "step. A shorter Δt or a coarser grid lowers it.",
    ),
    "cfl": Meaning(
        "Paper's CFL",
        "The paper's test of Δt, named after Courant, Friedrichs and Lewy: it asks for at most 1. "
        "Many runs that fail it are stable anyway.",
    ),
    "k_o": Meaning(
        "K_O",
        "The scheme divides by the slope of w in r, so the proof needs to know how flat w can be. "
        "K_O is a slope that the true w never falls below on this window. The smaller it is, the "
        "larger the CFL value.",
    ),
    "corrected": Meaning(
        "Corrected CFL",
        "As printed, the paper's test can be too lenient. This is the value that its proof "
        "supports. At most 1, it guarantees stability if the ½ conditions hold too.",
    ),
    "jump": Meaning(
        "½ conditions",
        "The proof assumes that w changes by at most ½ from one node to the next, in r and in x. "
        "These are the largest such changes. More nodes lower them; in x, so does a later start.",
    ),
    "slope": Meaning(
        "min |w_r|",
        "The flattest slope of w in r that this run really met. Compare it with K_O. If it "
        "reaches zero, more revenue is no longer better, and the run stops.",
    ),
}


def gauges(
    scenario: Scenario, expected: Forecast, history: History | None, met: Conditions | None
) -> dict[str, Gauge]:
    """The gauges. `history` is from a run under way or ended, and `met` from an ended one."""
    method, conditions = scenario.scheme.method, met or expected.conditions
    if method == "precise":
        return {name: Gauge("–", "not used") for name in GAUGES}
    courant = float(history.courant.max()) if history else expected.courant
    slope = number(history.least_slope.min()) if history else "–"
    jumps = {"r": conditions.jump_in_r, "x": conditions.jump_in_x}
    failing = f"fails in {' and '.join(conditions.broken_jumps)}"
    found = {
        "courant": Gauge(
            number(courant),
            "measured" if history else "predicted",
            share=round(min(2.0, courant), 3),
        ),
        "cfl": Gauge(
            from_log(expected.log_cfl),
            "within its limit of 1" if expected.log_cfl <= 0 else "over 1, so no proof",
            exact=from_log(expected.log_cfl, 6) if scenario.grid.dt else "",
        ),
        "k_o": Gauge(from_log(expected.log_k_o), "floor for w's slope"),
        "corrected": Gauge(
            from_log(conditions.log_cfl), "holds: ≤ 1" if conditions.cfl_holds else "fails: over 1"
        ),
        "jump": Gauge(
            " · ".join(f"{name} {number(jump, 2)}" for name, jump in jumps.items()),
            (failing if conditions.broken_jumps else "holds: ≤ ½") if met else "upper bounds",
        ),
        "slope": Gauge(slope, "measured" if history else "needs a run"),
    }
    if not PROOF.covers(scenario.model):
        unknown = ("cfl", "k_o", "corrected")
        found |= {name: Gauge("–", "unknown for this model") for name in unknown}
    if method == "implicit":
        found["cfl"].status = found["corrected"].status = "not needed"
        found["courant"] = Gauge(found["courant"].value if history else "–", "no limit")
    return found
