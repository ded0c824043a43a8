"""A solve that shows on the terminal how far it has got."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING

from warmlap import _core
from warmlap.cli.terminal import progress_bar
from warmlap.neural.seeding import choose_seed
from warmlap.solver import engine
from warmlap.solver.cores import check_threads
from warmlap.solver.costs import CostsLike
from warmlap.solver.keywords import SolveKeywords, prepare
from warmlap.solver.result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

_SECONDS_BETWEEN_LOOKS = 0.1


def solve_in_view(cost: CostsLike, **keywords: "Unpack[SolveKeywords]") -> Result:
    problem, threads = prepare(cost, keywords)
    flag = _core.CancelFlag()
    with progress_bar() as show, ThreadPoolExecutor(1) as worker:
        seed = choose_seed(problem)
        try:
            solving = worker.submit(engine.solve, problem, seed, check_threads(threads), flag)
            while not wait([solving], _SECONDS_BETWEEN_LOOKS).done:
                stage, rounds, done, rows = flag.progress()
                show(f"Round {rounds}, {stage}" if rounds else stage.capitalize(), done, rows)
        finally:
            flag.set()
    return solving.result()
