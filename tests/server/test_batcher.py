import asyncio

import numpy as np

from warmlap.neural.store import Store
from warmlap.server.batcher import Batcher
from warmlap.server.resident import ResidentModel
from warmlap.server.workers import Workers
from warmlap.solver.options import Options
from warmlap.solver.problem import Problem


def test_concurrent_problems_share_a_pass_of_the_network_and_keep_their_own_seeds():
    resident, passes = ResidentModel(Store(), "cpu"), []
    seeds = resident.model.seeds
    resident.model.seeds = lambda problems, stop: passes.append(len(problems)) or seeds(problems)
    sizes = [*range(20, 40), 3000, 3000]
    problems = [Problem(np.broadcast_to(1.0, (n, n)), Options(), "neural") for n in sizes]

    async def scenario():
        batcher = Batcher(resident, Workers("network", 1, 0))
        tasks = [asyncio.create_task(batcher.seed(problem)) for problem in problems]
        await asyncio.sleep(0)
        tasks.pop(0).cancel()
        return await asyncio.gather(*tasks)

    assert [len(seed.v) for seed in asyncio.run(scenario())] == sizes[1:]
    assert passes == [16, 5, 1]
