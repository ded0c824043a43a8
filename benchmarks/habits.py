"""Matrices as users build them: with stand-ins, padding, ties, and costs along a line.

docs/benchmarks.md defines each.
"""

from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.families import Family, Matrix, euclid

Generator = np.random.Generator
STAND_IN = 1e9


def radius(n: int, rng: Generator, stand_in: float = STAND_IN) -> Matrix:
    cost = euclid(n, rng)
    return np.where(cost > 0.03, stand_in, cost)


def padded(n: int, rng: Generator) -> Matrix:
    cost = euclid(n, rng)
    cost[:, n * 3 // 4 :] = STAND_IN
    return cost


def skills(n: int, rng: Generator) -> Matrix:
    has, needs = rng.random((n, 8)) < 0.3, rng.choice(8, n, p=rng.dirichlet(np.ones(8)))
    return np.where(has[:, needs] & (needs != 0), euclid(n, rng), STAND_IN)


def zones(n: int, rng: Generator) -> Matrix:
    return np.where(rng.integers(6, size=(n, 1)) == rng.integers(6, size=n), euclid(n, rng), 1e6)


def penalty(n: int, rng: Generator) -> Matrix:
    cost = euclid(n, rng)
    cost[rng.integers(6, size=(n, 1)) != rng.integers(6, size=n)] += STAND_IN
    return cost


def two_stand_ins(n: int, rng: Generator) -> Matrix:
    cost = radius(n, rng, 1e6)
    cost[n * 9 // 10 :] = 1e12
    return cost


def scores(n: int, rng: Generator) -> Matrix:
    return np.abs(rng.beta(4, 3, (n, 1)) - rng.beta(2, 5, 3 * n))


def incomes(n: int, rng: Generator) -> Matrix:
    return (rng.lognormal(10.5, 0.5, (n, 1)) - rng.lognormal(10, 0.7, 2 * n)) ** 2


def caliper(n: int, rng: Generator) -> Matrix:
    cost = scores(n, rng)
    return np.where(cost > 0.05, STAND_IN, cost)


def waiting(n: int, rng: Generator) -> Matrix:
    wait = rng.integers(86_400, size=n * 5 // 4) - rng.integers(86_400, size=(n, 1))
    return np.where(wait >= 0, wait, STAND_IN)


def ages(n: int, rng: Generator) -> Matrix:
    return np.asarray(abs(rng.integers(18, 90, (n, 1)) - rng.integers(30, 80, 2 * n)), float)


def covariates(n: int, rng: Generator) -> Matrix:
    treated, controls = rng.normal(0.4, 1, (n, 5)), rng.normal(0, 1, (3 * n, 5))
    return cdist(treated, controls)


def clock(n: int, rng: Generator) -> Matrix:
    apart = np.abs(rng.normal(12, 4, (n, 1)) % 24 - rng.uniform(0, 24, n))
    return np.asarray(np.minimum(apart, 24 - apart))


def confusion(n: int, rng: Generator) -> Matrix:
    counts = np.where(rng.random((n, n)) < 0.002, rng.integers(1, 20, (n, n)), 0)
    counts[np.arange(n), rng.permutation(n)] += rng.integers(50, size=n)
    return -counts.astype(np.float64)


def seats(n: int, rng: Generator) -> Matrix:
    courses = n // 25
    appeal = rng.gumbel(size=(n, courses)) + rng.normal(size=courses)
    rank = (-appeal).argsort(axis=1).argsort(axis=1)
    return np.where(rank < 5, rank + 1.0, 100).repeat(25, axis=1)


def depots(n: int, rng: Generator) -> Matrix:
    return cdist(rng.random((n, 2)), rng.random((40, 2))).repeat(n // 40 + 5, axis=1)


def fleets(n: int, rng: Generator) -> Matrix:
    return cdist(rng.random((25, 2)), rng.random((n, 2)))[rng.integers(25, size=n)]


def ratings(n: int, rng: Generator) -> Matrix:
    stars = rng.normal(3, 0.7, (n, 1)) + rng.normal(0, 0.7, n) + rng.normal(0, 0.5, (n, n))
    return -stars.round().clip(1, 5)


def hamming(n: int, rng: Generator) -> Matrix:
    return 32 * cdist(rng.random((n, 32)) < 0.5, rng.random((n, 32)) < 0.3, "hamming")


def grid(n: int, rng: Generator) -> Matrix:
    return cdist(rng.integers(40, size=(n, 2)), rng.integers(40, size=(n, 2)), "cityblock")


def minutes(n: int, rng: Generator) -> Matrix:
    return np.ceil(60 * euclid(n, rng))


def layout(n: int, rng: Generator) -> Matrix:
    side = round(n**0.5)
    cells = np.indices((side, side)).reshape(2, -1).T / side
    clusters = rng.random((8, 2))[rng.integers(8, size=side * side)]
    return cdist(cells, clusters + rng.normal(0, 0.04, clusters.shape), "sqeuclidean")


def zero_padded(n: int, rng: Generator) -> Matrix:
    cost = euclid(n, rng)
    cost[n * 3 // 4 :] = 0
    return cost


def clipped(n: int, rng: Generator) -> Matrix:
    return euclid(n, rng).clip(max=0.03)


def schedule(n: int, rng: Generator) -> Matrix:
    hours = rng.lognormal(size=(n, 1)) * rng.uniform(0.5, 2, (n, 5))
    return (hours[:, :, None] * np.arange(1, n // 4 + 1)).reshape(n, -1)


def hubs(n: int, rng: Generator) -> Matrix:
    a, b = rng.normal(size=(2, n, 64)) * rng.lognormal(0, 0.5, (2, n, 1)) + 0.5
    return np.asarray(-a @ b.T)


def likelihood(n: int, rng: Generator) -> Matrix:
    return -np.exp(-((euclid(n, rng) / 0.02) ** 2))


def decades(n: int, rng: Generator) -> Matrix:
    steps = np.arange(1, n + 1) / n
    return np.asarray(np.exp(1400 * np.outer(steps, steps) - 700))


def magnitudes(n: int, rng: Generator) -> Matrix:
    return np.asarray(10 ** rng.uniform(-300, 300, (n, n)))


HABITS: dict[str, Family] = {
    family.__name__.replace("_", "-"): family
    for family in (
        *(radius, padded, skills, zones, penalty, two_stand_ins),
        *(scores, incomes, caliper, waiting, ages, covariates, clock),
        *(confusion, seats, depots, fleets, ratings, hamming, grid, minutes),
        *(layout, zero_padded, clipped, schedule, hubs, likelihood, decades, magnitudes),
    )
}
HABITS["radius-2⁶³"] = partial(radius, stand_in=2.0**63)
HABITS["radius-float32"] = partial(radius, stand_in=float(np.finfo(np.float32).max))
