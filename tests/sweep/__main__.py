"""`make sweep`: new cases for as long as it is told, with the faults and the slowest at the end."""

import argparse
import faulthandler
import itertools
import sys
import time
import traceback
from collections import Counter
from contextlib import ExitStack

import warmlap
from examples.local_server import LocalServer
from tests.sweep.cascades import check_a_cascade
from tests.sweep.checks import OPTIONAL_STEPS, check
from tests.sweep.loads import check_loads

SIZES = [12, 60, 60, 300, 300, 300, 900, 900, 1800]
LONGEST_CASE_SECONDS = 300

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--minutes", type=float, default=30)
parser.add_argument("--first-seed", type=int, default=int(time.time()))
given = parser.parse_args()

end, steps, slowest, faults = time.monotonic() + 60 * given.minutes, Counter(), [], 0
server = ExitStack()
client = warmlap.Client(server.enter_context(LocalServer("--model", "none")).address)
for seed in itertools.count(given.first_seed):
    if time.monotonic() > end:
        break
    largest = SIZES[seed % len(SIZES)]
    print(f"seed {seed}, largest {largest}   ", end="\r", file=sys.stderr)
    faulthandler.dump_traceback_later(LONGEST_CASE_SECONDS, exit=True)
    try:
        # Every other case is an expression, two in seven are on maps, and one in five also goes
        # through the server.
        through = client if seed % 5 == 0 else None
        if seed % 4 == 0:
            check_a_cascade(seed, min(largest, 900), through)
        if seed % 11 < 4:
            steps.update(check_loads(seed, min(largest, 900), through))
        report = check(seed, largest, seed % 2 == 1, through, seed % 7 < 2)
    except AssertionError as error:
        faults += 1
        cause = traceback.extract_tb(error.__cause__.__traceback__)[-1]
        print(f"FAULT {error}\n  {cause.name}: {cause.line}: {error.__cause__!r}", flush=True)
        continue
    steps.update(report.steps)
    slowest.append((report.form.seconds, report.matrix.seconds, seed, largest, report.name))

server.close()
print(f"\n{len(slowest) + faults} cases from seed {given.first_seed}, {faults} faults. Steps:")
print(", ".join(f"{step} {count}" for step, count in steps.most_common()))
print("The slowest, in seconds by form and by a matrix that is already made:")
for by_form, by_matrix, seed, largest, name in sorted(slowest, reverse=True)[:20]:
    print(f"{by_form:7.3f} {by_matrix:7.3f}  seed {seed}, largest {largest}: {name}")
if missed := OPTIONAL_STEPS - set(steps):
    print(f"No case reached {', '.join(sorted(missed))}.")
sys.exit(bool(faults or missed))
