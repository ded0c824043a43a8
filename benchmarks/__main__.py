"""`python -m benchmarks [PART ...]` measures, and rewrites those parts of docs/benchmarks.md."""

from benchmarks import (
    against_matrix,
    dense,
    dispatch,
    frames,
    loads,
    maps,
    peers,
    points,
    rules,
    small,
    sparse,
    special,
    summary,
    trackers,
)
from benchmarks.report import run_parts

PARTS = {
    "dense": dense.publish_table,
    "habits": dense.publish_habits,
    "sparse": sparse.publish_table,
    "capacities": dispatch.publish_capacities,
    "loads": loads.publish_table,
    "routes": dispatch.publish_routes,
    "state": maps.publish_state,
    "towns": maps.publish_towns,
    "rounds": maps.publish_rounds,
    "scale": dispatch.publish_scale,
    "points": points.publish_table,
    "growth": points.publish_growth,
    "vectors": points.publish_vectors,
    "combinations": against_matrix.publish_table,
    "rules": rules.publish_table,
    "frames": frames.publish_table,
    "trackers": trackers.publish_table,
    "small": small.publish_table,
    "special": special.publish_table,
    "plot": dense.publish_plot,
}
SLOW_PARTS = {"largest": points.publish_largest, "points-plot": points.publish_plot}
peers.load_all()
run_parts(__doc__, PARTS, SLOW_PARTS)
summary.publish_table()
