"""Inputs that once took ten times as long as they should, each held to a bound on its work."""

import numpy as np
import pytest

import warmlap
from benchmarks import graphs
from benchmarks.families import DEGENERATE, FAMILIES
from benchmarks.habits import HABITS

SIZE = 800


def work(cost, **options):
    """Reads of the costs, and bids and search steps per row."""
    result = warmlap.solve(cost, **options)
    warmlap.verify(cost, result)
    stats, rows = result.stats, min(cost.shape)
    assert "wide" not in stats.steps
    return stats.entries_read / cost.size, (stats.bids + stats.search_steps) / rows


@pytest.mark.parametrize(
    ("family", "most_reads", "most_steps"),
    [
        *[(name, 1.2, 15) for name in ("radius", "radius-2⁶³", "radius-float32", "two-stand-ins")],
        *[(name, 1.5, 15) for name in ("padded", "zero-padded", "confusion", "crowd", "clipped")],
        *[(name, 1.3, 1) for name in ("scores", "incomes", "ages", "separable", "line", "machol")],
        *[(name, 1.3, 3) for name in ("duplicates", "depots", "fleets")],
        ("likelihood", 2, 20),
        *[(name, 4, 80) for name in ("skills", "zones", "magnitudes")],
        *[(name, 12, 150) for name in ("penalty", "caliper", "waiting")],
    ],
)
def test_a_habit_costs_few_reads(family, most_reads, most_steps):
    for seed in range(3):
        cost = (FAMILIES | DEGENERATE | HABITS)[family](SIZE, np.random.default_rng(seed))
        reads, steps = work(cost)
        assert reads < most_reads and steps < most_steps


@pytest.mark.parametrize("family", ["shifted", "streets", "clock", "lateness", "machol"])
def test_capacities_on_both_sides_leave_little_to_the_exchange(family):
    cost = (FAMILIES | DEGENERATE | HABITS)[family](600, np.random.default_rng(0))[:, :420]
    result = warmlap.solve(cost, row_capacity=2, col_capacity=3)
    warmlap.verify(cost, result)
    assert result.stats.search_steps < 10 * len(result.rows)


@pytest.mark.parametrize("controls", [3, 10])
def test_several_controls_for_each_case_need_no_auction(controls):
    rng = np.random.default_rng(0)
    cases, pool = rng.beta(4, 3, (300, 1)), rng.beta(2, 5, (4000, 1))
    repeated = warmlap.solve(warmlap.Points(cases.repeat(controls, axis=0), pool))
    for cost in (warmlap.Points(cases, pool), abs(cases - pool.T)):
        result = warmlap.solve(cost, row_capacity=controls)
        warmlap.verify(cost, result)
        assert result.total == pytest.approx(repeated.total)
        assert result.stats.bids + result.stats.search_steps < len(result.rows)


@pytest.mark.parametrize("maximize", [False, True])
def test_an_auction_with_capacities_gives_up_on_many_decades(maximize):
    cost = HABITS["likelihood"](1000, np.random.default_rng(2))[:, : 200 if maximize else 20]
    rows, cols = (3, 16) if maximize else (2, 50)
    result = warmlap.solve(cost, row_capacity=rows, col_capacity=cols, maximize=maximize)
    warmlap.verify(cost, result)
    assert result.stats.bids < 2000 * len(result.rows)


def test_padding_is_filled_last_with_capacities_on_both_sides():
    cost = HABITS["padded"](400, np.random.default_rng(0))
    result = warmlap.solve(cost, row_capacity=3, col_capacity=3)
    warmlap.verify(cost, result)
    assert result.stats.steps == ("big_m", "exchange", "auction")


@pytest.mark.parametrize("where", [np.s_[5], np.s_[:, 5]], ids=["row", "column"])
def test_one_line_of_stand_ins_is_seen_at_once(where):
    cost = FAMILIES["euclid"](SIZE, np.random.default_rng(0))
    cost[where] = 1e18
    assert warmlap.solve(cost).stats.steps[:2] == ("big_m", "split")


def test_a_limit_far_above_the_costs_starts_no_price_war():
    cost = FAMILIES["euclid"](SIZE, np.random.default_rng(0))[:, :600]
    assert work(cost, cost_limit=100)[1] < 20


def test_a_price_war_along_a_line_is_ended_by_a_larger_epsilon():
    for seed in range(12):
        assert work(HABITS["scores"](500, np.random.default_rng(seed)), cost_limit=0.2)[0] < 50


def test_points_on_a_line_take_little_more_than_a_sort():
    rng = np.random.default_rng(0)
    points = warmlap.Points(rng.beta(4, 3, (100_000, 1)), rng.beta(2, 5, (300_000, 1)))
    stats = warmlap.solve(points).stats
    assert stats.steps == ("sort",) and stats.entries_read < 40 * 100_000


@pytest.mark.parametrize("sign", [1, -1])
def test_hundreds_of_decades_need_no_wide_integers(sign):
    assert work(sign * HABITS["decades"](160, None))[0] < 100


def test_near_neighbours_leave_little_to_the_finish():
    cost = graphs.neighbours(8000, np.random.default_rng(0))
    stats = warmlap.solve(cost).stats
    assert stats.search_steps < 8 * 8000 and stats.bids < 200 * 8000


@pytest.mark.parametrize("family", [graphs.thin, graphs.nearest])
def test_partial_on_a_thin_graph(family):
    assert work(family(8000, np.random.default_rng(0)), partial=True)[1] < 40


@pytest.mark.parametrize(("family", "is_used"), [("block", False), ("euclid", True)])
def test_row_duals_are_left_unused_where_their_min_trick_would_double_the_time(family, is_used):
    cost = FAMILIES[family](3000, np.random.default_rng(0))
    result = warmlap.solve(cost, warm_start=warmlap.Duals(u=cost.mean(axis=1)))
    assert ("seed" in result.stats.steps) == is_used
