"""Requests as a client in another language would send them. Joined together, they are a batch."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

import warmlap
from warmlap.client.requests import Request
from warmlap.solver.keywords import prepare


def request(cost: Any, **options: Any) -> bytes:
    keywords: Any = options
    return Request(*prepare(cost, keywords)).whole()


def dense(size: int) -> bytes:
    return request(np.random.default_rng(0).random((size, size)))


def seeded(size: int) -> bytes:
    cost = np.random.default_rng(0).random((size, size))
    return request(cost, warm_start=warmlap.solve(cost))


def sparse(size: int) -> bytes:
    """Four entries a row. It is small to send, and slow for its size."""
    rng = np.random.default_rng(0)
    pairs = np.arange(size).repeat(4), rng.integers(size, size=4 * size)
    return request(csr_array((rng.random(4 * size), pairs), shape=(size, size)), partial=True)


def extreme_costs() -> Any:
    """A frame's size, with costs that only integers of thousands of bits can add up."""
    rows, cols = 10 ** np.random.default_rng(0).uniform(-300, 300, (2, 160))
    return rows[:, None] + cols


def extreme() -> bytes:
    return request(extreme_costs())


def long_answer() -> bytes:
    """300 bytes, whose answer has 36 KB."""
    return request(csr_array((np.ones(5), (range(5), range(5))), shape=(5, 3000)))
