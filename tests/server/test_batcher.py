import asyncio
import threading
import time
import weakref

import numpy as np
import pytest

from tests.serving import eventually
from warmlap.server.batcher import Batcher
from warmlap.server.settings import Settings
from warmlap.server.workers import Workers
from warmlap.solver.options import Options
from warmlap.solver.problem import Problem


class Network:
    """Its seeds are the problems' sizes."""

    def __init__(self):
        self.passes, self.may_finish = [], threading.Event()
        self.batcher = Batcher(self.seeds, Workers("network", 1, 0, Settings(1, 1)), 64 << 20)

    def seeds(self, problems, cancel):
        self.passes.append(len(problems))
        self.may_finish.wait(60)
        return [len(problem.costs) for problem in problems]

    def ask(self, size):
        problem = Problem(np.broadcast_to(1.0, (size, size)), Options(), "neural")
        return asyncio.create_task(self.batcher.seed(problem))


def test_concurrent_problems_share_a_pass_of_the_network_and_keep_their_own_seeds():
    network, sizes = Network(), [*range(20, 40), 3000, 3000]
    network.may_finish.set()

    async def scenario():
        return await asyncio.gather(*map(network.ask, sizes))

    assert asyncio.run(scenario()) == sizes
    assert network.passes == [16, 5, 1]


def test_a_batch_stays_open_while_the_network_is_busy_and_forgets_who_has_left():
    network = Network()

    async def scenario():
        tasks = [network.ask(20)]
        while not network.passes:
            await asyncio.sleep(0.001)
        for size in (21, 22, 23):
            tasks.append(network.ask(size))
            await asyncio.sleep(0.01)
        tasks.pop(1).cancel()
        await asyncio.sleep(0.01)
        network.may_finish.set()
        return await asyncio.gather(*tasks)

    assert asyncio.run(scenario()) == [20, 22, 23]
    assert network.passes == [1, 2]


@pytest.mark.parametrize("ending", [asyncio.CancelledError, MemoryError])
def test_a_pass_that_ends_badly_keeps_no_matrix_for_the_collector(ending, no_collector):
    has_begun = threading.Event()

    def seeds(problems, cancel):
        has_begun.set()
        if ending is MemoryError:
            raise MemoryError
        time.sleep(0.2)

    async def scenario():
        batcher = Batcher(seeds, Workers("network", 1, 0, Settings(1, 1)), 64 << 20)
        kept = weakref.ref(costs := np.ones((20, 20)))
        asking = asyncio.create_task(batcher.seed(Problem(costs, Options(), "neural")))
        del costs
        await asyncio.to_thread(has_begun.wait)
        if ending is asyncio.CancelledError:
            asking.cancel()
        await asyncio.wait([asking])
        assert asking.cancelled() or isinstance(asking.exception(), ending)
        return kept

    kept = asyncio.run(scenario())
    eventually(lambda: kept() is None, 5)
