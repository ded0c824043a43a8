import signal
import subprocess
import sys

import numpy as np
import pytest

import warmlap
from warmlap.solver.cores import usable_cores

STACK = np.random.default_rng(0).random((9, 200, 210))


@pytest.mark.parametrize("threads", [1, 3])
def test_a_batch_comes_back_in_input_order(threads):
    results = warmlap.solve_batch(STACK, threads=threads, maximize=True)
    assert [r.total for r in results] == [warmlap.solve(c, maximize=True).total for c in STACK]


def test_a_batch_takes_a_seed_for_each_problem():
    earlier = warmlap.solve_batch(STACK)
    assert {r.stats.warm_start for r in warmlap.solve_batch(STACK, warm_start=earlier)} == {"given"}
    with pytest.raises(ValueError, match="warm_start has 2 items, but costs has 9"):
        warmlap.solve_batch(STACK, warm_start=earlier[:2])


def test_a_failure_in_a_batch_is_raised_with_its_position_or_kept_in_its_place():
    costs = [[[1]], [[np.inf]], "text", [[np.nan]], warmlap.Points([[0]], [[2]])]
    outcomes = warmlap.solve_batch(costs, return_exceptions=True)
    names = ["Result", "InfeasibleError", "InvalidCostError", "InvalidCostError", "Result"]
    assert [type(outcome).__name__ for outcome in outcomes] == names
    with pytest.raises(warmlap.InfeasibleError, match=r"costs\[1\]: row 0 has no allowed column"):
        warmlap.solve_batch(costs[:2])
    assert warmlap.solve_batch([]) == []


def test_importing_and_solving_load_no_heavy_package():
    script = (
        "import sys, numpy, warmlap; warmlap.solve(numpy.eye(1100))\n"
        "print({'torch', 'grpc', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


# Hours of work, so a child that ends at all was interrupted.
ENDLESS = "warmlap.Points(*numpy.random.rand(2, 400_000, 64))"


@pytest.mark.parametrize("call", ["solve(cost, threads=2)", "solve_batch([cost] * 3)"])
def test_ctrl_c_stops_a_long_solve(call):
    script = (
        f"import numpy, signal, threading, warmlap; cost = {ENDLESS}\n"
        "threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()\n"
        f"signal.signal(signal.SIGINT, signal.default_int_handler); warmlap.{call}"
    )
    child = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert child.returncode == -signal.SIGINT
    assert b"_core.solve" in child.stderr


def test_python_exits_cleanly_while_a_daemon_thread_solves():
    script = (
        "import numpy, threading, time, warmlap; cost = numpy.random.rand(300, 300)\n"
        "def work():\n  while True: warmlap.solve(cost)\n"
        "threading.Thread(target=work, daemon=True).start(); time.sleep(0.2)"
    )
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == 0


def test_the_cores_follow_a_containers_quota(tmp_path):
    (tmp_path / "cpu.max").write_text("50000 100000\n")
    assert usable_cores(tmp_path) == 1
