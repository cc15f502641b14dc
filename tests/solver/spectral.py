"""A spectral solver that shares no code with the product, and the values that it has stored.

    python -m tests.solver.spectral      # writes spectral_values.json anew, in about a minute

It takes quadratic costs. With holdings z in which the assets are independent and have impact 1,
and with y = r − |z|²/t, the equation for ψ = log(sup u − V) is regular in log t:

    ψ_t = Σ [ −(z/t) ψ_z + ½vz² (ψ_yy + ψ_y²) + bz ψ_y + ψ_z² / (4ψ_y) ]

h = ψ − ψ₀(y) is marched from 0, on Chebyshev nodes in z and evenly spaced ones in y.
"""

import json
from pathlib import Path

import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.interpolate import BarycentricInterpolator, make_interp_spline
from scipy.linalg import eigh
from scipy.ndimage import correlate1d

STORE = Path(__file__).with_name("spectral_values.json")

MIXTURE = {"kind": "mixture", "low": 0.5, "high": 2, "weight": 0.25}
RISING = {"kind": "transition", "poor": 0.5, "rich": 2, "centre": 0.25, "width": 0.75}
PAIR = {"assets": 2, "volatility": 0.3, "volatility2": 0.25, "impact": 0.3, "impact2": 0.1}
CASES = {
    "example 3": MIXTURE | {"volatility": 0.1, "impact": 0.1},
    "strong risk": MIXTURE | {"volatility": 0.5, "impact": 0.5},
    "drift": MIXTURE | {"volatility": 0.3, "impact": 0.1, "drift": 0.05},
    "rising aversion": RISING | {"volatility": 0.4, "impact": 0.3, "drift": -0.02},
    "pair": MIXTURE | PAIR | {"correlation": 0.7},
    "perfect hedge": MIXTURE | PAIR | {"correlation": -1},
    "pair with drift": RISING | PAIR | {"correlation": 0.5, "drift": 0.02, "drift2": -0.01},
}
# By the number of assets: the times, and the points (x, r) or (x, x2, r).
TIMES = {1: (1, 10), 2: (1, 5)}
POINTS = {
    1: [(1, 0), (2, 0), (2, 2), (-2, 4), (1, 10)],
    2: [(1, 0, 0), (1, -1, 1), (0.5, 1, -1), (-1, -0.5, 2)],
}
COARSE, FINE = {1: (32, 0.14), 2: (18, 0.2)}, {1: (40, 0.1), 2: (22, 0.15)}

_FIRST = np.array([3, -32, 168, -672, 0, 672, -168, 32, -3]) / 840
_SECOND = np.array([-9, 128, -1008, 8064, -14350, 8064, -1008, 128, -9]) / 5040


def log_loss_of_utility(case, revenues):
    """ψ₀, ψ₀′ and ψ₀″, from the definition of u."""
    if case["kind"] == "mixture":
        terms = (case["weight"], case["low"]), (1 - case["weight"], case["high"])
        loss, marginal, concavity = (
            sum(weight * a**n * np.exp(-a * revenues) for weight, a in terms) for n in range(3)
        )
    else:
        poor, rich, centre, width = (case[name] for name in ("poor", "rich", "centre", "width"))

        def slope(r):
            return np.exp(-poor * r - (rich - poor) * width * np.logaddexp(0, (r - centre) / width))

        def tail(r):
            return quad(slope, r, r + 100, epsabs=0, epsrel=1e-13, limit=200)[0]

        loss, marginal = np.vectorize(tail)(revenues) / tail(0), slope(revenues) / tail(0)
        concavity = marginal * (poor + (rich - poor) / (1 + np.exp((centre - revenues) / width)))
    return np.log(loss), -marginal / loss, concavity / loss - (marginal / loss) ** 2


def solve_case(case, count, step):
    """Rows of t, the point, ψ and each rate, with `count` nodes in each z and this step in y."""
    assets = case.get("assets", 1)
    volatility, drift, impact = (
        np.array([case.get(name, 0), case.get(f"{name}2", 0)][:assets], dtype=float)
        for name in ("volatility", "drift", "impact")
    )
    correlations = np.where(np.eye(assets), 1, case.get("correlation", 0))
    covariance = correlations * np.outer(volatility, volatility)
    variances, shares = eigh(covariance, np.diag(impact))  # x = shares @ z
    points = np.array(POINTS[assets], dtype=float)
    places = np.linalg.solve(shares, points[:, :-1].T).T
    # The cases' drifts are weak enough that every trade at these edges leads inward.
    nodes = np.outer(np.abs(places).max(axis=0), np.cos(np.linspace(0, np.pi, count)))
    bases = [BarycentricInterpolator(z, np.eye(count), rng=0) for z in nodes]
    derivatives = [basis.derivative(z) for basis, z in zip(bases, nodes, strict=True)]
    *holdings, y = np.ix_(*nodes, np.arange(-30, 18, step))
    diffusion = sum(v * z**2 / 2 for v, z in zip(variances, holdings, strict=True))
    earning = sum(b * z for b, z in zip(shares.T @ drift, holdings, strict=True))
    _, slope, curvature = log_loss_of_utility(case, y)
    shape = (count,) * assets + (y.size,)

    def along(axis, h):
        return np.moveaxis(np.tensordot(derivatives[axis], h, (1, axis)), 0, axis)

    def change(log_t, h):
        t, h = np.exp(log_t), h.reshape(shape)
        first = slope + correlate1d(h, _FIRST, mode="nearest") / step
        second = curvature + correlate1d(h, _SECOND, mode="nearest") / step**2
        total = t * (diffusion * (second + first**2) + earning * first)
        for axis, z in enumerate(holdings):
            across = along(axis, h)
            total += across * (t * across / (4 * first) - z)
        return total.ravel()

    def read(h, place, shifted):
        for basis, z in zip(bases, place, strict=True):
            h = np.tensordot(basis(z), h, (0, 0))
        spline = make_interp_spline(y.ravel(), h, 9)
        return spline(shifted), spline(shifted, 1)

    logs, start = np.log(TIMES[assets]), np.zeros(shape).ravel()
    run = solve_ivp(change, (np.log(1e-6), logs[-1]), start, "DOP853", logs, rtol=1e-11, atol=1e-12)
    rows = []
    for t, h in zip(TIMES[assets], run.y.T.reshape(-1, *shape), strict=True):
        for point, place in zip(POINTS[assets], places, strict=True):
            shifted = point[-1] - place @ place / t
            base, base_slope, _ = log_loss_of_utility(case, shifted)
            value, value_slope = read(h, place, shifted)
            across = np.array([read(along(axis, h), place, shifted)[0] for axis in range(assets)])
            rates = shares @ (place / t - across / (2 * (base_slope + value_slope)))
            rows.append([t, *point, base + value, *rates])
    return np.array(rows)


def stored():
    """By case: its `rows`, and the `change` of ψ and of the rates between two resolutions."""
    return json.loads(STORE.read_text("utf-8"))


def main():
    entries = []
    for name, case in CASES.items():
        assets = case.get("assets", 1)
        coarse, fine = (solve_case(case, *levels[assets]) for levels in (COARSE, FINE))
        log_loss, *rates = np.abs(fine - coarse).max(axis=0)[assets + 2 :]
        change = f"[{log_loss:.1e}, {max(rates):.1e}]"
        print(name, change, flush=True)
        rows = ",\n".join(f"    {row}" for row in fine.round(11).tolist())
        entries.append(f'  "{name}": {{"change": {change}, "rows": [\n{rows}\n  ]}}')
    STORE.write_text("{\n" + ",\n".join(entries) + "\n}\n", "utf-8")


if __name__ == "__main__":
    main()
