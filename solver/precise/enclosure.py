"""The last resort, for frames that the work limit allows no mesh in ρ for.

A more risk-averse trader values every strategy less (Pratt's theorem), so the certainty equivalent
lies between those of the two exponential utilities with the limits of risk aversion.
"""

from dataclasses import replace

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.model.utility import Exponential
from solver.precise.budget import Budget
from solver.precise.ladder import Ladder, spans
from solver.precise.march import Frames


def enclose(scenario: Scenario, times: Array, budget: Budget) -> tuple[Frames, float]:
    """The middle of the two bounds, and how far the truth can lie from it."""
    utility = scenario.model.utility
    bounds, rates, slack = [], [], 0.0
    for aversion in utility.aversion_limits:
        model = replace(scenario.model, utility=Exponential(aversion), offset=None)
        simpler = replace(scenario, model=model)
        ladders = [Ladder(simpler, span, budget) for span in spans(simpler, times)]
        frames = Frames.joined([ladder.frames for ladder in ladders])
        bounds.append(utility.log_loss(-frames.log_loss / aversion))
        rates.append(frames.rate)
        slack = max(slack, *(ladder.error / aversion for ladder in ladders))
    error = np.abs(bounds[0] - bounds[1]).max() / 2 + slack * max(utility.aversion_limits)
    return Frames(np.mean(bounds, axis=0), np.mean(rates, axis=0)), float(error)
