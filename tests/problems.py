"""Seeded random problems that mix shapes, kinds of costs, forbidden pairs and options."""

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

import warmlap

KINDS = {
    "uniform": lambda rng, n, m: rng.random((n, m)),
    "negative": lambda rng, n, m: rng.normal(-3, 1, (n, m)),
    "ties": lambda rng, n, m: rng.integers(0, rng.choice([2, 5, 100]), (n, m)) * 1.0,
    "constant": lambda rng, n, m: np.full((n, m), rng.choice([0, 0.1, -7])),
    "euclid": lambda rng, n, m: cdist(rng.random((n, 2)), rng.random((m, 2))),
    "shifted": lambda rng, n, m: cdist(rng.random((n, 2)), rng.random((m, 2)) + 0.5),
    "line": lambda rng, n, m: abs(rng.random((n, 1)) - rng.random(m)),
    "streets": lambda rng, n, m: cdist(rng.random((n, 2)), rng.random((m, 2)) + 0.3, "cityblock"),
    "product": lambda rng, n, m: np.outer(np.arange(n), np.arange(m)) * 1.0,
    "lowrank": lambda rng, n, m: rng.random((n, 3)) @ rng.random((3, m)),
    "duplicate_rows": lambda rng, n, m: rng.random((4, m))[rng.integers(4, size=n)],
    "duplicate_cols": lambda rng, n, m: rng.random((n, 4))[:, rng.integers(4, size=m)],
    "separable": lambda rng, n, m: rng.random((n, 1)) + rng.random(m),
    "dear_cols": lambda rng, n, m: rng.random((n, m)) + 1000 * (rng.random(m) < 0.1),
    "overlaps": lambda rng, n, m: np.where(rng.random((n, m)) * m < 3, rng.random((n, m)), 1),
    "tiny": lambda rng, n, m: rng.random((n, m)) * 1e-12,
    "heavy_tail": lambda rng, n, m: rng.lognormal(0, 3, (n, m)),
}


def random_shape(rng, largest):
    n, m = rng.integers(max(1, largest // 8), largest + 1, 2)
    return [(n, m), (n, n), (n, n), (n, n + 1), (n + 2, n), (1 + n // 9, m)][rng.integers(6)]


def random_problem(rng, largest):
    """A dense matrix, and options for it."""
    shape = random_shape(rng, largest)
    cost = KINDS[rng.choice(list(KINDS))](rng, *shape)
    options = {"maximize": rng.random() < 0.3, "partial": rng.random() < 0.4}
    if rng.random() < 0.35:
        options["cost_limit"] = float(np.quantile(cost, rng.choice([0.01, 0.2, 0.8, 1])))
    if rng.random() < 0.5:
        share = rng.choice([0.1, 0.7, 1 - 2 / max(shape), 1 - 6 / max(shape)])
        forbidden = rng.random(shape) < share
        cost[forbidden] = -np.inf if options["maximize"] else np.inf
        if rng.random() < 0.3:
            cost[forbidden & (rng.random(shape) < 0.5)] = np.nan
            options["nan_policy"] = "forbid"
    return cost.astype(rng.choice([np.float32, np.float64, np.float64])), options


def random_layout(rng, cost):
    layouts = [
        lambda: cost,
        lambda: cost,
        lambda: np.asfortranarray(cost),
        lambda: np.repeat(cost, 2, axis=1)[:, ::2],
        lambda: cost[::-1, ::-1].copy()[::-1, ::-1],
        lambda: as_sparse(cost),
    ]
    return layouts[rng.integers(len(layouts))]()


def as_sparse(cost):
    stored = ~np.isinf(cost)
    return csr_array((cost[stored], np.nonzero(stored)), shape=cost.shape)


def random_seed(rng, cost, options):
    """Good, bad or absurd."""
    options = {**options, "partial": True}
    earlier = warmlap.solve(cost, **options)
    spread = np.ptp(earlier.v) if len(earlier.v) else 1

    def spoil(duals):
        noise = rng.normal(size=len(duals))
        return [
            None,
            duals,
            duals + noise * spread * 0.01,
            duals + 1e18,
            noise * 10.0 ** rng.choice([-20, 0, 6, 18, 300]),
            np.where(noise > 1, rng.choice([np.nan, np.inf, -np.inf, 1e300, -1e9]), duals),
        ][rng.integers(6)]

    return warmlap.Duals(spoil(earlier.u), spoil(earlier.v))
