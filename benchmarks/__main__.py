"""`python -m benchmarks [PART ...]` measures, and rewrites those parts of docs/benchmarks.md."""

from benchmarks import dense, frames, special
from benchmarks.report import run_parts

PARTS = {
    "dense": dense.publish_table,
    "frames": frames.publish_table,
    "special": special.publish_table,
    "plot": dense.publish_plot,
}
run_parts(__doc__, PARTS)
