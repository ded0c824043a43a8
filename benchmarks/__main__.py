"""`python -m benchmarks [PART ...]` measures, and rewrites those parts of docs/benchmarks.md."""

import argparse

from benchmarks import dense, frames, special

PARTS = {
    "dense": dense.publish_table,
    "frames": frames.publish_table,
    "special": special.publish_table,
    "plot": dense.publish_plot,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", choices=[*PARTS, "all"], default="all")
chosen = parser.parse_args().parts
for name, part in PARTS.items():
    if name in chosen or "all" in chosen:
        part()
