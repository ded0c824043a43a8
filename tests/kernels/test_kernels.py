"""The Triton kernels, with no GPU. `make test-kernels` runs these, with TRITON_INTERPRET=1."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch

import warmlap
from benchmarks.families import FAMILIES
from benchmarks.launches import Counted
from examples.local_server import LocalServer
from warmlap.neural.device import checks, kernels
from warmlap.neural.device.operations import IN_TORCH
from warmlap.neural.model import Model
from warmlap.neural.store import Store
from warmlap.solver.options import Options
from warmlap.solver.problem import Problem

CPU = torch.device("cpu")
EUCLID = FAMILIES["euclid"](200, np.random.default_rng(0))


@pytest.fixture
def model():
    return Model.load(Store(), Store().current())


def test_each_kernel_agrees_with_torch_on_ragged_shapes_forbidden_pairs_and_nan(model):
    found = dict(checks.check_the_kernels(CPU, model.jumps, ((150, 150), (129, 700), (128, 257))))
    assert found == dict.fromkeys(IN_TORCH._fields, "")


def test_the_lowest_costs_are_found_where_they_share_a_lane_or_tie():
    matrix = torch.rand(3, 9000) + 1
    matrix[0, ::256], matrix[1] = torch.rand(36), 1
    values, cols = kernels.FUSED.lowest([matrix], torch.zeros(1, 9000), 20)
    assert torch.equal(values[0], matrix.topk(20, largest=False).values)
    assert cols[0, 1].tolist() == list(range(20))


def test_a_kernel_that_is_wrong_or_raises_is_left_to_torch(model, monkeypatch):
    def off_by_one(matrices, u):
        v, holders = IN_TORCH.min_tricks(matrices, u)
        return v, holders + 1

    broken = IN_TORCH._replace(
        min_tricks=off_by_one, weigh=lambda *_: 1 / 0, jump=kernels.FUSED.jump
    )
    monkeypatch.setattr(kernels, "FUSED", broken)
    chosen = checks.those_that_pass(list(checks.check_the_kernels(CPU, model.jumps)))
    assert chosen == IN_TORCH._replace(jump=broken.jump)


@pytest.mark.parametrize("capability", [75, 80, 89, 90])
def test_each_kernel_compiles_with_no_spills(capability):
    command = [sys.executable, "-m", "tests.kernels.compiling", str(capability)]
    lines = subprocess.check_output(command, env=os.environ | {"TRITON_INTERPRET": "0"}, text=True)
    spilt = {name: int(count) for name, _, count in map(str.split, lines.splitlines())}
    modules = kernels.reads, kernels.rows, kernels.sweeps, kernels.jump
    declared = sum(Path(each.__file__).read_text().count("@kernel\n") for each in modules)
    assert (len(spilt), sum(spilt.values())) == (declared, 0)


def test_a_server_solves_on_them():
    flags = "--device", "cpu", "--device-path", "always"
    with LocalServer(*flags) as server, warmlap.Client(server.address) as client:
        result = client.solve(EUCLID, warm_start="neural")
        warmlap.verify(EUCLID, result)
        assert (result.stats.fallback, "device" in result.stats.steps) == (None, True)
        assert set(server.wait_for_event("kernels checked")["kernels"]) == set(IN_TORCH._fields)


def test_check_device_passes():
    command = [sys.executable, "-m", "warmlap", "check-device", "--device", "cpu", "--json"]
    found = json.loads(subprocess.check_output(command))["checks"]
    assert all(found.values())
    assert {"kernel weigh", "solve vectors"} <= found.keys()


def test_a_problem_of_4096_takes_few_launches_and_moves_little(model):
    problem = Problem(FAMILIES["euclid"](4096, np.random.default_rng(0)), Options(), "neural")
    with (counted := Counted()).with_kernels() as model.operations:
        model.stages_matrices = True
        assert model.seeds([problem])[0].accuracy > 0
    assert counted.launches <= 1500
    assert counted.bytes <= 2e9
