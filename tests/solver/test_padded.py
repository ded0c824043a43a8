import numpy as np
import pytest
import torch
from scipy.optimize import linear_sum_assignment

import warmlap


def by_scipy(cost, rows, cols, maximize=False):
    partners = np.full(cost.shape[:2], -1)
    for own, each, height, width in zip(partners, cost, rows, cols, strict=True):
        matched, theirs = linear_sum_assignment(each[:height, :width], maximize)
        own[matched] = theirs
    return partners


@pytest.mark.parametrize("shape", [(16, 100, 7), (5, 9, 30), (3, 900, 100), (0, 3, 3), (2, 0, 3)])
@pytest.mark.parametrize("maximize", [False, True])
def test_each_problem_is_its_first_rows_and_columns(shape, maximize):
    rng = np.random.default_rng(0)
    cost, (rows, cols) = rng.random(shape), (rng.integers(k + 1, size=shape[0]) for k in shape[1:])
    for each, height, width in zip(cost, rows, cols, strict=True):
        each[height:] = each[:, width:] = np.nan
    expected = by_scipy(cost, rows, cols, maximize)
    for given in (cost, np.asfortranarray(cost), cost.astype(">f8")):
        answer = warmlap.solve_padded(given, rows, tuple(cols), maximize)
        assert answer.dtype == np.int64
        np.testing.assert_array_equal(answer, expected)


@pytest.mark.parametrize("dtype", ["float16", "bfloat16", "float8_e4m3fn", "float32", "float64"])
def test_a_tensor_of_any_float_type_may_need_gradients(dtype):
    cost = (1 - torch.eye(4, requires_grad=True)).flip(0).expand(2, 4, 4).to(getattr(torch, dtype))
    answer = warmlap.solve_padded(cost, torch.tensor([4, 2]))
    assert (answer.dtype, answer.tolist()) == (torch.int64, [[3, 2, 1, 0], [3, 2, -1, -1]])
    assert [result.total for result in warmlap.solve_batch(cost)] == [0, 0]


def test_it_stays_inside_a_compiled_graph():
    def loss(cost, counts):
        partners = warmlap.solve_padded(2 * cost, col_counts=counts)
        return (cost.gather(2, partners.clamp(0)[..., None])[..., 0] * (partners >= 0)).sum()

    cost, counts = torch.rand(3, 8, 4, requires_grad=True), torch.tensor([4, 0, 2])
    torch.compile(loss, fullgraph=True, backend="aot_eager")(cost, counts).backward()
    expected = by_scipy(cost.detach().numpy(), [8] * 3, counts)
    assert (cost.grad.numpy() == (expected[..., None] == np.arange(4))).all()


@pytest.mark.skipif(not torch.cuda.is_available(), reason="no GPU")
def test_the_answer_is_on_the_costs_device():
    cost = torch.rand(3, 8, 4)
    assert torch.equal(warmlap.solve_padded(cost.cuda()), warmlap.solve_padded(cost).cuda())


def test_a_fault_names_its_problem():
    cost = np.ones((3, 2, 2))
    cost[1, 1] = np.nan
    with pytest.raises(warmlap.InvalidCostError, match=r"cost\[1\]: cost\[1, 0\] is NaN"):
        warmlap.solve_padded(cost)
    with pytest.raises(warmlap.InfeasibleError, match=r"cost\[1\]: "):
        warmlap.solve_padded(cost, nan_policy="forbid")
    assert warmlap.solve_padded(cost, None, [1] * 3, nan_policy="forbid")[1].tolist() == [0, -1]
    for counts, message in (([1, 3, 1], r"row_counts\[1\] is 3"), ([1], "each of 3"), (1, "each")):
        with pytest.raises(ValueError, match=message):
            warmlap.solve_padded(cost, counts)
    with pytest.raises(warmlap.InvalidCostError, match="batch, rows, columns"):
        warmlap.solve_padded(cost[0])
