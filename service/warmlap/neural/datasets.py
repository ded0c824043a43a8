"""The problems that training draws on. Each is made, or read, only when it is needed."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from warmlap.neural.families import FAMILIES
from warmlap.solver.arrays import Matrix
from warmlap.solver.costs import as_costs
from warmlap.solver.options import Options

# Validation takes this share, and so does the final comparison with a cold start.
_HELD_OUT_SHARE = 0.07


class Source(NamedTuple):
    group: str
    name: str
    load: Callable[[], Matrix]


class Split(NamedTuple):
    training: list[Source]
    validation: list[Source]
    held_back: list[Source]


def synthetic(families: Sequence[str], sizes: Sequence[int], count: int, seed: int) -> Split:
    """`count` problems to train on, and more to hold out."""
    if unknown := set(families) - set(FAMILIES):
        raise ValueError(f"there is no family {unknown.pop()!r}; there are: {', '.join(FAMILIES)}")

    def generate(family: str, number: int) -> Matrix:
        rng = np.random.default_rng([seed, number])
        return FAMILIES[family](int(rng.choice(sizes)), rng)

    held_out = max(round(count * _HELD_OUT_SHARE), len(families))
    groups = [families[number % len(families)] for number in range(count + 2 * held_out)]
    sources = [Source(g, f"{g} {k}", partial(generate, g, k)) for k, g in enumerate(groups)]
    return _split(sources, held_out)


def from_folder(folder: Path, seed: int) -> Split:
    paths = sorted(folder.glob("*.npy"))
    if len(paths) < 3:
        raise ValueError(f"{folder} has {len(paths)} .npy matrices; training needs at least 3")
    order = np.random.default_rng(seed).permutation(len(paths))
    sources = [Source("yours", str(paths[k]), partial(_read, paths[k])) for k in order]
    return _split(sources, max(round(len(paths) * _HELD_OUT_SHARE), 1))


def _read(path: Path) -> Matrix:
    costs = as_costs(np.load(path), Options())
    if not isinstance(costs, np.ndarray) or not costs.size:
        raise ValueError("it is empty")
    return costs


def _split(sources: list[Source], held_out: int) -> Split:
    first, second = -2 * held_out, -held_out
    return Split(sources[:first], sources[first:second], sources[second:])
