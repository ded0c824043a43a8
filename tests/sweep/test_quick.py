from tests.sweep.checks import OPTIONAL_STEPS, check

CASES = [
    (seed, largest) for largest, count in ((12, 60), (60, 100), (300, 150)) for seed in range(count)
]
# Only large problems take some steps.
CASES += [(seed, 1400) for seed in range(40, 50)]
# Sparse costs with capacities, where every answer ties.
CASES += [(1798174682, 1800)]
# A square whose prices all start far below the top.
CASES += [(1798180292, 60)]
CASES += [(seed, 40, True) for seed in range(120)]


def test_every_form_behaves_as_its_matrix_at_sizes_that_reach_every_step():
    reached = set().union(*(check(*case).steps for case in CASES))
    assert (OPTIONAL_STEPS | {"bottleneck", "exchange", "lists", "wide"}) - reached == set()


def test_every_expression_behaves_as_its_matrix_through_a_server(client):
    cases = [(seed, 12) for seed in range(200, 300)] + [(seed, 250) for seed in range(40)]
    reached = set().union(*(check(*case, True, client).steps for case in cases))
    assert {"blocks", "gather", "matrix", "tree"} <= reached
