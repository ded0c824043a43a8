import json

import numpy as np
import pytest
from scipy.sparse import csr_array

import warmlap
from benchmarks.families import DATA
from tests.shared_data import needs_data


@needs_data
def test_every_published_instance_reaches_its_published_optimum():
    optima = json.loads((DATA / "published" / "optimal.json").read_text())
    totals = {}
    for name in optima:
        with np.load(DATA / "published" / f"{name}.npz") as stored:
            cost = stored["cost"]
            if "rows" in stored:
                cost = csr_array((cost, (stored["rows"], stored["cols"])), tuple(stored["shape"]))
        result = warmlap.solve(cost, nan_policy="forbid")
        warmlap.verify(cost, result)
        totals[name] = result.total
    assert totals == pytest.approx(optima, rel=1e-14)
