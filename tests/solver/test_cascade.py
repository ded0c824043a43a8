import asyncio
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

import warmlap
from benchmarks import association
from benchmarks.frames import VIDEOS
from tests.serving import raw, refusal
from tests.shared_data import needs_data
from warmlap import Stage, _core
from warmlap.client.requests import Request
from warmlap.solver.stages import prepare_cascade
from warmlap.wire import assignment_pb2 as pb

COST = np.array([[1.0, 2, 9], [2, 9, 9], [9, 9, 3]])
CROWD = association.made_up_video(60, 20)


def by_scipy(cost, limit):
    rows, cols = linear_sum_assignment(np.minimum(cost, limit))
    return rows[cost[rows, cols] < limit], cols[cost[rows, cols] < limit]


def assert_as_numpy(frame, results):
    for result, (rows, cols) in zip(results, association.by_numpy(*frame, by_scipy), strict=True):
        assert (result.rows.tolist(), result.cols.tolist()) == (rows.tolist(), cols.tolist())


@needs_data
@pytest.mark.parametrize("name", VIDEOS)
def test_a_video_gets_the_pairs_of_numpy_and_scipy(name):
    for frame in association.video(name):
        assert_as_numpy(frame, warmlap.cascade(association.stages_of(*frame)))


def test_every_way_in_gives_those_pairs(server, client):
    async def gathered():
        async with warmlap.AsyncClient(server.address) as own, own.stream() as stream:
            together = await asyncio.gather(*map(own.cascade, stages))
            return together, [await stream.cascade(each) for each in stages]

    stages = [association.stages_of(*frame) for frame in CROWD]
    before = server.metric("warmlap_requests_total", method="SolveBatch", code="OK")
    with client.stream() as stream:
        ways = [list(map(way.cascade, stages)) for way in (warmlap, client, stream)]
    for answers in (*ways, *asyncio.run(gathered())):
        for frame, results in zip(CROWD, answers, strict=True):
            assert_as_numpy(frame, results)
        warmlap.verify(stages[0], answers[0])
    assert server.metric("warmlap_requests_total", method="SolveBatch", code="OK") > before


def test_a_frame_takes_the_short_way_with_each_term_once():
    stages = association.stages_of(*CROWD[0])
    message = Request(prepare_cascade(stages), None).whole()
    assert _core.solve_frame(message, 60)
    kinds = [
        k.WhichOneof("kind") for k in pb.SolveRequest.FromString(message).problem.cascade.nodes
    ]
    assert kinds.count("boxes") == kinds.count("classes") == 1


def test_vectors_are_compared_only_where_the_boxes_allow():
    tracks, found = CROWD[0]
    boxes, looks = (
        warmlap.Boxes(tracks.boxes, found.boxes),
        warmlap.Points(tracks.looks, found.looks),
    )
    assert "overlaps" in warmlap.solve(boxes.within(0.7) + looks, partial=True).stats.steps


def test_results_have_the_whole_problems_indices():
    first, second = warmlap.cascade([Stage(COST, rows=[1]), Stage(COST, cols=[True, True, False])])
    assert (first.rows.tolist(), first.cols.tolist()) == ([1], [0])
    assert (second.rows.tolist(), second.cols.tolist(), second.total) == ([0], [1], 2)
    assert (first.unmatched_rows.tolist(), second.unmatched_rows.tolist()) == ([0, 2], [2])
    assert np.isnan(second.u).tolist() == [False, True, False]


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("kept", [(300, 40), (40, 300)])
def test_a_stage_reads_its_own_lines_of_a_term_in_either_order(order, kept):
    rng = np.random.default_rng(0)
    points = warmlap.Points(*rng.random((2, 400, 2)))
    extra = np.asarray(rng.random((400, 400)), order=order)
    extra.flags.writeable = False
    rows, cols = (np.sort(rng.choice(400, count, replace=False)) for count in kept)
    (result,) = warmlap.cascade([Stage(points + extra, rows=rows, cols=cols)])
    part = (np.asarray(points) + extra)[np.ix_(rows, cols)]
    assert result.total == pytest.approx(part[linear_sum_assignment(part)].sum())


def test_a_large_cascade_is_uploaded(client):
    cost = np.random.default_rng(0).random((500, 400))
    capacity = np.arange(500) % 3
    stages = [Stage(cost, cols=range(100), row_capacity=capacity), Stage(cost, rows=range(99, 300))]
    warmlap.verify(stages, client.cascade(stages))


def test_verify_refuses_a_stage_that_is_not_its_own_best():
    stages = [Stage(COST, rows=[1]), Stage(COST)]
    first, second = warmlap.cascade(stages)
    worse = replace(second, cols=second.cols[::-1], total=18.0)
    for results in ([first, worse], [first, warmlap.solve(COST)], [first, first]):
        with pytest.raises(warmlap.VerificationError, match=r"stages\[1\]"):
            warmlap.verify(stages, results)


def test_a_failure_names_its_stage(client):
    blocked = np.where(COST > 2, np.inf, COST)
    for solver in (warmlap, client):
        with pytest.raises(warmlap.InfeasibleError, match=r"stages\[1\]: row 2 has no") as raised:
            solver.cascade([Stage(COST, rows=[0]), Stage(blocked, rows=[2])])
        assert raised.value.rows == [2]
        with pytest.raises(warmlap.InvalidCostError, match=r"stages\[1\]: cost\[0, 0\] is NaN"):
            solver.cascade([Stage(COST, rows=[]), Stage(COST * np.nan)])


def test_masks_go_by_their_labels_and_stages_must_agree_on_them():
    cost = pd.DataFrame(COST, list("abc"))
    (result,) = warmlap.cascade([Stage(cost, pd.Series([True, False, False], list("cba")))])
    assert result.rows.tolist() == [2]
    with pytest.raises(warmlap.InvalidCostError, match="another order"):
        warmlap.cascade([Stage(cost), Stage(cost[::-1])])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: [], "0 stages"),
        (lambda: [Stage(COST)] * 17, "1 to 16"),
        (lambda: [COST], r"stages\[0\] is array"),
        (lambda: [Stage(COST), Stage(COST[:2])], r"stages\[1\] has shape \(2, 3\)"),
        (lambda: [Stage(COST, rows=[3])], r"rows\[0\] is 3"),
        (lambda: [Stage(COST, cols=[True])], "cols is a mask of shape"),
        (lambda: [Stage(COST, limit=1)], "unexpected keyword argument 'limit'"),
    ],
)
def test_bad_stages_are_named(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        warmlap.cascade(make())


@pytest.mark.parametrize(
    ("stage", "beside", "field"),
    [
        ({"node": 1}, {}, "cascade.stages[0].node"),
        ({"rows": {"shape": [1], "values": [5]}}, {}, "cascade.stages[0]"),
        ({}, {"maximize": True}, "cascade"),
    ],
)
def test_a_bad_message_names_its_field(server, stage, beside, field):
    problem = pb.Problem(cascade={"nodes": [{"number": 1}], "stages": [stage]}, **beside)
    with raw(server, "Solve") as call:
        assert refusal(call, pb.SolveRequest(problem=problem)).field == field
