"""The last resort, for frames that the work limit allows no mesh in y for.

A more risk-averse trader values every strategy less (Pratt's theorem), so the certainty equivalent
lies between those of the two exponential utilities with the limits of risk aversion.
"""

from dataclasses import replace

import numpy as np

from solver.arrays import Array
from solver.estimate import Estimate
from solver.model.scenario import Scenario
from solver.model.utility import Exponential
from solver.precise.integration.budget import Budget
from solver.precise.refinement.sequence import Refinement, spans


def enclose(scenario: Scenario, times: Array, budget: Budget) -> Estimate:
    """The middle of the two bounds, and how far the truth can lie from it."""
    utility, (least, most) = scenario.model.utility, scenario.model.utility.aversion_limits
    one, other = (_exponential(scenario, aversion, times, budget) for aversion in (least, most))
    bounds = utility.log_loss(-one.log_loss / least), utility.log_loss(-other.log_loss / most)
    slack = most * np.maximum(one.uncertainty / least, other.uncertainty / most)
    rate_slack = np.maximum(one.rate_uncertainty, other.rate_uncertainty)
    return Estimate(
        log_loss=(bounds[0] + bounds[1]) / 2,
        rates=(one.rates + other.rates) / 2,
        uncertainty=np.abs(bounds[0] - bounds[1]) / 2 + slack,
        rate_uncertainty=np.abs(one.rates - other.rates).max(axis=0) / 2 + rate_slack,
    )


def _exponential(scenario: Scenario, aversion: float, times: Array, budget: Budget) -> Estimate:
    model = replace(scenario.model, utility=Exponential(aversion), offset=None)
    simpler = replace(scenario, model=model)
    parts = [Refinement(simpler, span, budget).estimate() for span in spans(simpler, times)]
    return Estimate.joined(parts)
