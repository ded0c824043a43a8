"""A histogram that takes whole arrays. One number at a time would outlast a frame's solve."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray
from prometheus_client import REGISTRY
from prometheus_client.core import HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString


class BulkHistogram(Collector):
    """Only one thread at a time may observe."""

    def __init__(
        self, name: str, purpose: str, labels: Mapping[str, Sequence[str]], bounds: Sequence[float]
    ) -> None:
        self._name, self._purpose, self._labels = name, purpose, list(labels)
        self._values = values = list(product(*labels.values()))
        self._bounds = np.array([*bounds, np.inf])
        self._counts = np.zeros((len(values), len(self._bounds)), np.int64)
        self._sums = np.zeros(len(values))
        REGISTRY.register(self)

    def observe(self, series: NDArray[np.intp], amounts: NDArray[np.float64]) -> None:
        """`series` has the position of each amount's labels, with the last one counting fastest."""
        cells = series * len(self._bounds) + self._bounds.searchsorted(amounts)
        self._counts += np.bincount(cells, minlength=self._counts.size).reshape(self._counts.shape)
        self._sums += np.bincount(series, amounts, len(self._sums))

    def collect(self) -> Iterator[HistogramMetricFamily]:
        family = HistogramMetricFamily(self._name, self._purpose, labels=self._labels)
        bounds = list(map(floatToGoString, self._bounds))
        for value, counts, total in zip(self._values, self._counts, self._sums, strict=True):
            family.add_metric(
                value, list(zip(bounds, counts.cumsum().tolist(), strict=True)), total
            )
        yield family
