"""Every benchmark's problems by name, for comparing the engine with itself."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import warmlap
from benchmarks import clouds, combinations, dense, dispatch, graphs, sparse
from benchmarks.combinations import Case
from benchmarks.families import (
    DATA,
    DEGENERATE,
    FAMILIES,
    FAMILIES_FROM_DATA,
    largest_component,
)
from benchmarks.habits import HABITS

Make = Callable[[np.random.Generator], Case]

_CLOUD_SIZE = 16_000
# The second size leaves no room for the products.
_VECTORS = [(4000, 384), (16_000, 64)]


def workloads() -> dict[str, Make]:
    matrices = FAMILIES | DEGENERATE | HABITS | (FAMILIES_FROM_DATA if DATA.exists() else {})
    found: dict[str, Make] = {
        f"{name} {size}": partial(_plain, partial(matrices[name], size), {})
        for name, size in [*dense.CASES, *dense.HABIT_CASES]
        if name in matrices and size <= 4096
    }
    for graphs_, options in ((sparse.FULL, {}), (sparse.WITH_ROWS_LEFT_OUT, {"partial": True})):
        for graph, size in graphs_:
            found[f"sparse {graph.__name__} {size}"] = partial(
                _plain, partial(graph, size), options
            )
    for name, cloud in clouds.CLOUDS.items():
        found[f"cloud {name}"] = partial(_cloud, cloud)
    for shape in (clouds.normal, clouds.topics):
        for size, dimensions in _VECTORS:
            name = f"vectors {shape.__name__} {size}"
            found[name] = partial(_vectors, partial(shape, size, dimensions))
    for family, rows, cols, each in dispatch.CAPACITIES:
        name = f"capacities {family.__name__} {rows}x{cols}"
        found[name] = partial(_loads, partial(family, rows, cols, each))
    for city in dispatch.CITIES if DATA.exists() else []:
        for pairs in dispatch.PAIRS:
            found[f"routes {city} {pairs}"] = partial(_trips, city, pairs)
    found["routes both sides"] = partial(
        combinations.trips, 130, 4096, 4096, row_capacity=2, col_capacity=3
    )
    return found | {f"combination {name}": make for name, make in combinations.CASES.items()}


def _plain(make: Callable[..., Any], options: dict[str, Any], rng: np.random.Generator) -> Case:
    return Case(make(rng), options)


def _cloud(make: Callable[..., clouds.Cloud], rng: np.random.Generator) -> Case:
    return Case(*make(_CLOUD_SIZE, rng))


def _vectors(make: Callable[..., clouds.Sides], rng: np.random.Generator) -> Case:
    return Case(warmlap.Points(*make(rng), "cosine"), {})


def _loads(make: Callable[..., Any], rng: np.random.Generator) -> Case:
    costs, rows, cols = make(rng)
    return Case(costs, {"row_capacity": rows, "col_capacity": cols})


def _trips(city: str, pairs: int, rng: np.random.Generator) -> Case:
    return Case(graphs.trips_on(largest_component(city), pairs, rng), {})
