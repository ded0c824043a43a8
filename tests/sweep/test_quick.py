from tests.sweep.cascades import check_a_cascade
from tests.sweep.checks import OPTIONAL_STEPS, check
from tests.sweep.loads import check_loads

CASES = [
    (seed, largest) for largest, count in ((12, 60), (60, 100), (300, 150)) for seed in range(count)
]
# Only large problems take some steps.
CASES += [(seed, 1400) for seed in range(40, 50)]
# Sparse costs with capacities, where every answer ties.
CASES += [(1798174682, 1800)]
# A square whose prices all start far below the top.
CASES += [(1798180292, 60)]
# Routes with capacities on both sides, whose flow repeats most of its pairs.
CASES += [(1798222018, 300)]
# An exchange that lists nearly every pair, as outliers round the costs away.
CASES += [(1798225487, 1800, True)]
CASES += [(seed, 40, True) for seed in range(120)]
ON_MAPS = {"hierarchy", "sweep", "neighbourhood", "spurs"}


def test_every_form_behaves_as_its_matrix_at_sizes_that_reach_every_step():
    reached = set().union(*(check(*case).steps for case in CASES))
    assert (OPTIONAL_STEPS | {"bottleneck", "exchange", "lists", "wide"}) - reached <= ON_MAPS | {
        "overlaps"
    }


def test_every_expression_behaves_as_its_matrix_through_a_server(client):
    cases = [(seed, 12) for seed in range(200, 300)] + [(seed, 250) for seed in range(40)]
    # Hundreds of routes that are searched from their end, and meet their limits exactly.
    cases += [(1798217395, 900)]
    reached = set().union(*(check(*case, True, client).steps for case in cases))
    assert {"blocks", "gather", "matrix", "tree", "overlaps"} <= reached


def test_every_map_behaves_as_its_matrix_by_dijkstra_through_a_server(client):
    cases = [(seed, largest) for largest, count in ((12, 80), (150, 40)) for seed in range(count)]
    # A limit that a route meets exactly, under a minimum. And a bottleneck with one column.
    cases += [(3363, 15), (3625, 15)]
    reached = set().union(*(check(*case, case[0] % 2, client, True).steps for case in cases))
    assert ON_MAPS | {"roads"} <= reached


def test_every_cascade_behaves_as_its_matrices_through_a_server(client):
    for seed, largest in [(seed, 12) for seed in range(100)] + [(seed, 200) for seed in range(20)]:
        check_a_cascade(seed, largest, client)


def test_minimums_and_amounts_agree_with_a_linear_program_through_a_server(client):
    cases = [(seed, 12) for seed in range(150)] + [(seed, 250) for seed in range(40)]
    # A flow on roads, the exchange, and penalties that had to grow by 300 decades.
    cases += [(49, 120), (204, 120), (1035, 10)]
    # A column with no capacity, beside rows whose duals are a limit of 3e300.
    cases += [(1798218446, 300)]
    # Tiny costs, of which none can carry anything.
    cases += [(1798232207, 300)]
    reached = set().union(*(check_loads(*case, client) for case in cases))
    assert {
        "simplex",
        "minimums",
        "assignment",
        "relax",
        "sample",
        "roads",
        "bottleneck",
    } <= reached
