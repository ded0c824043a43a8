"""What must hold of a cascade: each stage is the solve of its part of its matrix."""

import numpy as np
import pytest

import warmlap
from tests.sweep.cases import choose, draw_stages
from tests.sweep.checks import describe


def check_a_cascade(seed, largest, client=None):
    drawn, rng = draw_stages(seed, largest), np.random.default_rng(seed)
    try:
        stages = [
            warmlap.Stage(case.form, *(_dressed(rng, own) for own in lines), **case.options)
            for case, *lines in drawn
        ]
        for solver in filter(None, (warmlap, client)):
            _assert_stage_by_stage(solver, stages, drawn)
    except (Exception, pytest.fail.Exception) as error:
        cases = "; ".join(describe(case) for case, _, _ in drawn)
        raise AssertionError(f"check_a_cascade{seed, largest}: {cases}") from error


def _dressed(rng, mask):
    indices = rng.permutation(np.flatnonzero(mask))
    return None if mask.all() else choose(rng, [mask, mask, indices, indices.tolist()])


def _assert_stage_by_stage(solver, stages, drawn):
    results = []
    for count in range(len(stages), 0, -1):
        try:
            results = solver.cascade(stages[:count])
            warmlap.verify(stages[:count], results)
            break
        except warmlap.InfeasibleError:
            continue
    is_free = [np.ones(count, bool) for count in drawn[0][0].matrix.shape]
    for (case, *lines), result in zip(drawn, [*results, None], strict=False):
        rows, cols = (np.flatnonzero(free & own) for free, own in zip(is_free, lines, strict=True))
        options = dict(case.options)
        for name, kept in (("row_capacity", rows), ("col_capacity", cols)):
            if np.ndim(options.get(name)):
                options[name] = np.asarray(options[name])[kept]
        if result is None:
            with pytest.raises(warmlap.InfeasibleError):
                warmlap.solve(case.matrix[np.ix_(rows, cols)], **options)
            return
        expected = warmlap.solve(case.matrix[np.ix_(rows, cols)], **options)
        assert np.isin(result.rows, rows).all()
        assert np.isin(result.cols, cols).all()
        limit = options.get("cost_limit", 0)
        gain = (case.matrix[result.rows, result.cols] - limit).sum()
        scale = (case.size + abs(limit)) * len(expected.rows) + abs(result.costs).sum()
        if case.is_exact or not options.get("bottleneck"):
            assert abs(gain - (expected.costs - limit).sum()) <= 1e-10 * scale + 1e-12
        is_free[0][result.rows] = is_free[1][result.cols] = False
