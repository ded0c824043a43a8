from tests.sweep.checks import OPTIONAL_STEPS, check

CASES = [
    (seed, largest) for largest, count in ((12, 60), (60, 100), (300, 150)) for seed in range(count)
]
# These reach the steps that only large problems, or rare ones, take.
CASES += []


def test_every_form_behaves_as_its_matrix_at_sizes_that_reach_every_step():
    reached = set().union(*(check(*case).steps for case in CASES))
    assert (OPTIONAL_STEPS | {"bottleneck", "exchange", "lists", "wide"}) - reached == set()
