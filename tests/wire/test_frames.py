"""The engine's own codec, against protobuf's and the library."""

from dataclasses import asdict
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import warmlap
from benchmarks.families import crowd
from load_tests.messages import request
from tests.problems import as_sparse, random_problem
from tests.reference import assert_solves
from warmlap import _core
from warmlap.client.requests import Request
from warmlap.solver.errors import InfeasibleError, InvalidCostError
from warmlap.solver.keywords import prepare
from warmlap.solver.memory import default_limits
from warmlap.solver.problem import Seed
from warmlap.solver.result import Fallback
from warmlap.solver.stages import prepare_cascade
from warmlap.wire import arrays
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import Refusal
from warmlap.wire.known_roads import KnownRoads
from warmlap.wire.problems import decode_header, decode_problem
from warmlap.wire.results import decode_outcome, solve_to_outcome

RNG = np.random.default_rng(0)
CORNERS = RNG.random((2, 6, 2))
VALID = [
    request(RNG.random((3, 4)), maximize=True, cost_limit=0.5),
    request(RNG.random((3, 2), np.float32), nan_policy="forbid", threads=2),
    request(as_sparse(RNG.random((3, 3))), partial=True),
    request(warmlap.Boxes(*np.concatenate([CORNERS, CORNERS + 0.5], axis=2))),
    *(request(warmlap.Points(*CORNERS, k)) for k in ("euclidean", "sqeuclidean", "cityblock")),
]
BOXES = warmlap.Boxes(*np.concatenate([CORNERS, CORNERS + 0.5], axis=2), "giou")
LOOKS = warmlap.Points(*RNG.random((2, 6, 13), np.float32), "cosine")
CLASSES = warmlap.Classes([0, 1] * 3, [1, 0] * 3, [[0, 1], [np.inf, 0]])
STAGES = [
    warmlap.Stage(BOXES + CLASSES, cols=[0, 2], cost_limit=0.9),
    warmlap.Stage(BOXES, rows=[1, 2, 3], cutoff=0.7, partial=True),
    warmlap.Stage(RNG.random((6, 6)), maximize=True),
]
VALID += [
    request(np.minimum(BOXES.within(0.6), LOOKS) * RNG.random(6) + CLASSES, cutoff=2, partial=True),
    request(BOXES / 2 + warmlap.Classes(np.arange(6) % 2, np.arange(6) % 2), cost_limit=1),
    Request(prepare_cascade(STAGES), None).whole(),
]


def the_long_way(message):
    header = decode_header(pb.SolveRequest.FromString(message).problem, KnownRoads())
    problem = decode_problem(header, [arrays.read(each) for each in header.arrays])
    answer, _ = solve_to_outcome(
        problem, problem.given_seed, 1, _core.CancelFlag(), default_limits()
    )
    return problem, bytes(answer)


def assert_both_ways_agree(message):
    if not (short := _core.solve_frame(message, 60)):
        return False
    results = [pb.Outcome.FromString(each).result for each in (short[0], the_long_way(message)[1])]
    for result in results:
        for stage in (result, *result.later_stages):
            stage.ClearField("stats")
    assert results[0].SerializeToString() == results[1].SerializeToString()
    return True


@pytest.mark.parametrize("message", VALID, ids=range(len(VALID)))
def test_each_form_of_frame_takes_the_short_way(message):
    assert assert_both_ways_agree(message)


@settings(max_examples=3000, deadline=None, derandomize=True, database=None)
@given(st.sampled_from(VALID), st.integers(0, 2999), st.binary(max_size=2), st.integers(0, 1))
def test_the_short_way_takes_no_message_that_the_long_way_reads_otherwise(valid, at, junk, more):
    at %= len(valid)
    assert_both_ways_agree(valid[:at] + junk + valid[at + len(junk) + more * (at % 7 == 0) :])


def test_any_frame_survives_the_round_trip():
    def solve(cost, **keywords):
        message, (problem, _) = request(cost, **keywords), prepare(cost, keywords)
        if short := _core.solve_frame(message, 60):
            return decode_outcome(short[0], problem)
        with pytest.raises((Refusal, InfeasibleError, InvalidCostError)) as raised:
            the_long_way(message)
        raise raised.value

    for seed in range(400):
        cost, options = random_problem(np.random.default_rng(seed), 40)
        assert_solves(solve, cost, **options)


@pytest.mark.parametrize("sign", [1, -1])
def test_under_a_limit_only_the_pairs_within_it_are_sent(sign):
    cost = sign * crowd(60, np.random.default_rng(0))
    options = {"cost_limit": sign * 0.8, "maximize": sign < 0}
    message = request(cost, **options)
    problem, outcome = the_long_way(message)
    assert len(message) < cost.nbytes / 8
    warmlap.verify(cost, decode_outcome(outcome, problem))
    for invalid in (np.nan, -sign * np.inf):
        cost[7, 59] = invalid
        assert pb.SolveRequest.FromString(request(cost, **options)).problem.HasField("dense")


@pytest.mark.parametrize("failure", get_args(Fallback))
def test_an_outcome_reads_alike_here_and_in_protobuf(failure):
    problem, _ = prepare(RNG.random((200, 230)), {})
    seed = Seed("neural", inference_seconds=0.5, failure=failure)
    answer, stats = solve_to_outcome(problem, seed, 1, _core.CancelFlag(), default_limits())
    theirs = pb.Outcome.FromString(outcome := bytes(answer))
    assert pb.Fallback.Name(theirs.result.stats.fallback) == f"FALLBACK_{failure.upper()}"
    for name, value in asdict(stats).items():
        if isinstance(value, int | float):
            np.testing.assert_equal(getattr(theirs.result.stats, name), value)
    for encoded in (outcome, theirs.SerializeToString()):
        ours = decode_outcome(encoded, problem)
        np.testing.assert_equal(asdict(ours.stats), asdict(stats))
        for name in ("rows", "cols", "total", "u", "v", "unmatched_rows", "unmatched_cols"):
            np.testing.assert_array_equal(getattr(ours, name), getattr(theirs.result, name))


@pytest.mark.parametrize("response", [b"", b"\xff", b"\x0a\x05\x0a", b"\x0a\x00"])
def test_a_malformed_response_is_refused(response):
    with pytest.raises(ValueError, match="malformed"):
        _core.read_outcomes(response, [None])
