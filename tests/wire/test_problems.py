"""Generated messages at the codec and the engine: each is refused cleanly, or solved provably."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import warmlap
from warmlap.neural.seeding import choose_seed
from warmlap.server.demand import demand_of
from warmlap.solver import engine
from warmlap.wire import arrays
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import Refusal
from warmlap.wire.known_roads import KnownRoads
from warmlap.wire.problems import decode_header, decode_problem

NUMBERS = st.one_of(
    st.integers(0, 3), st.floats(0, 1), st.sampled_from([math.inf, 1e18]), st.floats()
)


def rarely(usual, unusual):
    return st.integers(0, 19).flatmap(lambda roll: unusual if roll == 7 else usual)


@st.composite
def array(draw, *shape, values=None, numbers=NUMBERS):
    count = math.prod(shape)
    values = draw(st.lists(numbers, min_size=count, max_size=count)) if values is None else values
    shape = draw(
        rarely(st.just(shape), st.lists(st.sampled_from([0, 1, 2, 2**29, 2**64 - 1]), max_size=3))
    )
    noise = st.builds(
        pb.Array,
        shape=st.just(shape),
        dtype=st.integers(0, 5),
        data=st.binary(min_size=4 * count, max_size=8 * count),
    )
    return draw(rarely(st.just(pb.Array(shape=shape, values=values)), noise))


WHOLE = rarely(st.integers(0, 3), rarely(st.just(1), st.sampled_from([-1, 4, 10**9, 2**62])))


def capacities(count):
    own = st.builds(pb.Capacity, own=array(count, numbers=WHOLE))
    return st.none() | own | st.builds(pb.Capacity, each=rarely(WHOLE, st.none()))


@st.composite
def problems(draw):
    rows, cols, width = draw(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(1, 3)))
    stored = [sorted(draw(st.sets(st.integers(0, cols - 1)))) if cols else [] for _ in range(rows)]
    entries = [col + draw(rarely(st.just(0), st.integers(-2, 2))) for row in stored for col in row]
    coordinates = rarely(st.floats(-80, 80), NUMBERS)
    forms = {
        "dense": array(rows, cols),
        "sparse": st.builds(
            pb.Sparse,
            rows=st.just(rows),
            cols=st.just(cols),
            row_starts=array(rows + 1, values=np.cumsum([0, *map(len, stored)])),
            entry_cols=array(len(entries), values=entries),
            entry_costs=array(len(entries)),
        ),
        "points": st.builds(
            pb.Points,
            a=array(rows, width, numbers=coordinates),
            b=array(cols, width, numbers=coordinates),
            metric=st.integers(0, 6),
        ),
        "boxes": st.builds(
            pb.Boxes,
            a=array(1, 4, numbers=coordinates),
            b=array(2, 4, values=[0, 0, 9, 9, 1, 1, 1, 1]),
        ),
        "routes": st.builds(
            pb.Routes,
            a=array(rows, numbers=WHOLE),
            b=array(cols, numbers=WHOLE),
            roads=st.builds(
                pb.Roads,
                nodes=rarely(st.just(4), st.sampled_from([0, 2, 2**26 + 1, 2**64 - 1])),
                tail=array(7, numbers=WHOLE),
                head=array(7, numbers=WHOLE),
                length=array(7, numbers=rarely(st.floats(0, 9), NUMBERS)),
            ),
        ),
    }
    form = draw(st.sampled_from(["dense", "dense", *forms]))
    costs = {form: draw(forms[form])}
    if draw(st.booleans()):
        room = {"row_capacity": draw(capacities(rows)), "col_capacity": draw(capacities(cols))}
        costs = {"constrained": pb.Constrained(**costs, **room, cutoff=draw(st.none() | NUMBERS))}
    nodes = rarely(st.none(), array(cols, numbers=WHOLE))
    return pb.Problem(
        **costs,
        maximize=draw(st.booleans()),
        partial=draw(st.booleans()),
        cost_limit=draw(st.none() | NUMBERS),
        nan_policy=draw(rarely(st.integers(0, 2), st.just(-1))),
        seed=draw(
            st.none()
            | st.builds(pb.Duals, u=st.none() | array(rows), v=st.none() | array(cols), nodes=nodes)
        ),
    )


def refuse_or_prove(message):
    try:
        header = decode_header(message, KnownRoads())
        if demand_of(header).bytes > 10**8:
            return
        problem = decode_problem(header, [arrays.read(each) for each in header.arrays])
        result = engine.solve(problem, choose_seed(problem), 1)
    except (Refusal, warmlap.InvalidCostError, warmlap.InfeasibleError):
        return
    warmlap.verify(problem.costs, result)


@settings(max_examples=1000, deadline=None, derandomize=True, database=None)
@given(problems())
def test_any_message_is_refused_cleanly_or_solved_provably(message):
    refuse_or_prove(message)


@pytest.mark.parametrize("size", [1, 127, 128, 16383, 16384, 2**20, 2**20 + 1])
def test_hand_framed_chunks_are_real_messages(size):
    data = np.random.default_rng(0).integers(256, size=size, dtype=np.uint8)
    messages = list(arrays.chunk_messages([data]))
    assert (
        b"".join(pb.SolveLargeRequest.FromString(each).chunk for each in messages) == data.tobytes()
    )
    assert b"".join(map(arrays.framed_chunk, messages)) == data.tobytes()
