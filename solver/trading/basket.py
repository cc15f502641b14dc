"""Any number of assets: what is held of each, how their prices move, and what trading costs."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Array, Numbers
from solver.errors import ScenarioError
from solver.formats.trades import ARGUMENTS
from solver.model.catalogue import PARAMETERS
from solver.model.cost.power_law import power_best_rate, power_conjugate, power_cost
from solver.model.parameter import quoted
from solver.trading.correlations import (
    SINGLE_PRECISION,
    adjustment_note,
    impossible_correlation,
    nearest_valid,
    rounding_of,
    worst_correlation,
)
from solver.trading.labels import aligned
from solver.trading.notes import warn

MOST_ASSETS = 5000
MOST_WITHOUT_CLOSED_FORM = 1000

# The numbers that each asset has, beside its row of the covariance.
TERMS = {name: ARGUMENTS[name] for name in ("shares", "permanent_impact", "price")} | {
    name: PARAMETERS[name] for name in ("impact", "drift", "power", "spread")
}


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Basket:
    """A position in several assets. Trading asset i at the rate ξ costs εᵢ|ξ| + λᵢ|ξ|^pᵢ.

    pandas Series and DataFrames are paired by their labels, in the order of `shares`.

    Args:
        shares: what is held of each asset at the start; negative is short.
        covariance: Σ, of the prices per unit time. It may be singular.
        impact: λ. This and the following are one number for all assets, or one for each.
        drift: b, the expected price change per unit time.
        power: p.
        spread: ε.
        permanent_impact: γ, how far each share traded moves its own price for good.
        price: of a share, to give costs in basis points too.
        names: by default those labels, or else "asset 1", "asset 2" and so on.

    Raises:
        ScenarioError: for bad input, and for a basket past the limit on its size.
    """

    shares: Array
    covariance: Array
    impact: Array
    drift: Array
    power: Array
    spread: Array
    permanent_impact: Array
    price: Array | None
    names: tuple[str, ...]

    def __init__(
        self,
        shares: ArrayLike,
        covariance: ArrayLike,
        impact: ArrayLike,
        drift: ArrayLike = 0.0,
        power: ArrayLike = 2.0,
        spread: ArrayLike = 0.0,
        permanent_impact: ArrayLike = 0.0,
        price: ArrayLike | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        assets = len(_items(shares))
        check_size(assets)
        given = {"shares": shares, "covariance": covariance, "impact": impact, "drift": drift}
        given |= {"power": power, "spread": spread, "permanent_impact": permanent_impact}
        terms, labels = aligned(given | {"price": price, "names": names})
        # The class is frozen, so its members are set past `__setattr__`.
        members = vars(self)
        members.update({n: by_asset(n, terms[n], assets) for n in given if n != "covariance"})
        check_size(assets, self.is_quadratic)
        members["price"] = None if price is None else by_asset("price", terms["price"], assets)
        members["names"] = _checked_names(terms["names"], labels, assets)
        members["covariance"] = _checked_covariance(terms["covariance"], self.names)

    def __len__(self) -> int:
        return len(self.shares)

    def __repr__(self) -> str:
        return f"<Basket of {len(self)}: {', '.join(self.names[:8])}{', …' * (len(self) > 8)}>"

    @property
    def is_quadratic(self) -> bool:
        return bool((self.power == 2).all() and not self.spread.any())

    @property
    def permanent_cost(self) -> float:
        """Σ γX²/2, which every complete liquidation pays."""
        return float(self.permanent_impact @ self.shares**2 / 2)

    def cost_of(self, rates: Array) -> Array:
        """Each asset's f(ξ). Here and below, the last axis is the asset."""
        return power_cost(self, rates)

    def marginal_cost(self, rates: Array) -> Array:
        """f′(ξ)."""
        rising = self.power * self.impact * np.abs(rates) ** (self.power - 1)
        return np.sign(rates) * (self.spread + rising)

    def best_rate(self, marginal_cost: Numbers) -> Array:
        """(f*)′(q): the rate at which the marginal cost is q."""
        return power_best_rate(self, marginal_cost)

    def conjugate(self, marginal_cost: Numbers) -> Array:
        """f*(q) = sup over ξ of qξ − f(ξ)."""
        return power_conjugate(self, marginal_cost)

    @cached_property
    def portfolios(self) -> tuple[Array, Array]:
        """The eigenvalues and eigenvectors of Λ^(−½) Σ Λ^(−½), with the impacts Λ."""
        scale = np.sqrt(self.impact)
        variances, basis = np.linalg.eigh(self.covariance / scale / scale[:, None])
        return np.maximum(variances, 0), basis


def check_size(assets: int, quadratic: bool = True) -> None:
    if not assets:
        raise ScenarioError("shares", "must hold at least one number.")
    if assets > (MOST_ASSETS if quadratic else MOST_WITHOUT_CLOSED_FORM):
        problem = (
            f"may hold at most {MOST_ASSETS:,} assets, or {MOST_WITHOUT_CLOSED_FORM:,} with a "
            f"spread or a power other than 2. This one has {assets:,}."
        )
        raise ScenarioError("basket", problem)


def by_asset(name: str, given: Any, assets: int, shared: bool = True) -> Array:
    """One checked number for each asset, read-only. If `shared`, a single one stands for all."""
    items, values = _items(given), []
    for index, item in enumerate(items):
        try:
            values.append(TERMS[name].read(name, item))
        except ScenarioError as error:
            place = f"for asset {index + 1}, " if len(items) > 1 else ""
            raise ScenarioError(name, place + error.problem) from None
    if None in values or (len(values) != assets and not (shared and len(values) == 1)):
        wanted = "one number" if assets == 1 else f"{assets} numbers, one for each asset"
        raise ScenarioError(name, f"must be {wanted}, not {quoted(given)}.")
    array = np.resize(np.array(values, dtype=float), assets)
    array.flags.writeable = False
    return array


def is_name(text: str) -> bool:
    """It is not empty, and has no control character, which a terminal would act on."""
    return bool(re.fullmatch(r"[^\x00-\x1f\x7f-\x9f]+", text))


def _items(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) or np.ndim(given) > 0 else [given]


def _checked_names(given: Any, labels: list[Any] | None, assets: int) -> tuple[str, ...]:
    if given is None:
        with suppress(ScenarioError):  # labels that repeat cannot serve as names
            if labels:
                return _checked_names(labels, None, assets)
        return tuple(f"asset {number + 1}" for number in range(assets))
    names = tuple(" ".join(str(name).split()) for name in _items(given))
    if len(names) != assets or not all(is_name(name) for name in names):
        raise ScenarioError("names", f"must be {assets} printable names, not {quoted(given)}.")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise ScenarioError("names", f"must all differ, but {quoted(name)} is repeated.")
    return names


def _checked_covariance(given: Any, names: tuple[str, ...]) -> Array:
    wanted = f"must be a table of {len(names)} × {len(names)} real numbers"
    try:
        matrix = np.atleast_2d(given)
        if matrix.dtype.kind in "cmMb":
            raise TypeError
        matrix = matrix.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise ScenarioError("covariance", f"{wanted}, not {quoted(given)}.") from None
    if matrix.shape != (len(names),) * 2:
        raise ScenarioError("covariance", f"{wanted}, not one of shape {matrix.shape}.")

    def refuse(faults: Any, problem: str) -> None:
        for row, column in faults[:1]:
            place = f"row {row + 1} ({names[row]}), column {column + 1} ({names[column]})"
            raise ScenarioError("covariance", f"{place} is {matrix[row, column]:g}, {problem}.")

    largest = PARAMETERS["volatility"].most ** 2
    refuse(np.argwhere(~(np.abs(matrix) <= largest)), f"but must be a number up to {largest:g}")
    variances = np.diag(matrix)
    refuse([(n, n) for n in np.flatnonzero(variances < 0)], "but a variance cannot be negative")
    refuse(np.argwhere((variances == 0) & (matrix != 0)), "but that column's asset has no variance")
    scale = np.sqrt(np.where(variances > 0, variances, 1.0))
    correlations = matrix / scale / scale[:, None]
    asymmetric = np.argwhere(np.abs(correlations - correlations.T) > SINGLE_PRECISION)
    refuse(asymmetric, "unlike its mirror image: the table must be symmetric")
    np.fill_diagonal(correlations, 1.0)
    if impossible_correlation(correlations):
        correlations = (correlations + correlations.T) / 2
        rounding = rounding_of(correlations)
        if (valid := nearest_valid(correlations, rounding)) is None:
            fault = worst_correlation(correlations, rounding)
            refuse([fault], "which is impossible: some portfolio would have a negative variance")
        else:
            warn([adjustment_note(correlations, valid)])
            matrix = valid * np.outer(np.sqrt(variances), np.sqrt(variances))
    symmetric = (matrix + matrix.T) / 2
    symmetric.flags.writeable = False
    return symmetric
