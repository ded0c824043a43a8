"""`python -m benchmarks.paper [PART ...]` measures, and rewrites those parts of the docs."""

import torch

from benchmarks.paper import device, headline, seeds, sensitivity, worth
from benchmarks.report import run_parts

torch.set_num_threads(1)
parts = (device, worth, seeds, sensitivity, headline)
run_parts(__doc__, {part.__name__.rpartition(".")[2]: part.publish_all for part in parts})
