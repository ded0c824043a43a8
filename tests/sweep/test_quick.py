from tests.sweep.checks import OPTIONAL_STEPS, check

CASES = [
    (seed, largest) for largest, count in ((12, 60), (60, 100), (300, 150)) for seed in range(count)
]
# Only large problems take some steps.
CASES += [(seed, 1400) for seed in range(40, 50)]
# Sparse costs with capacities, where every answer ties.
CASES += [(1798174682, 1800)]


def test_every_form_behaves_as_its_matrix_at_sizes_that_reach_every_step():
    reached = set().union(*(check(*case).steps for case in CASES))
    assert (OPTIONAL_STEPS | {"bottleneck", "exchange", "lists", "wide"}) - reached == set()
