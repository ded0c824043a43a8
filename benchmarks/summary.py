"""The table that opens docs/benchmarks.md, from the ratios in the tables below it."""

import re
import statistics

from benchmarks.report import figure, publish, published, table

_PAGE = "benchmarks.md"
_ROWS = {
    "dense": ("[A dense matrix](#dense-matrices)", "The fastest of six solvers"),
    "habits": ("[One with big-M costs, padding or ties](#matrices-as-users-build-them)", "Those"),
    "sparse": ("[A sparse graph](#sparse-graphs)", "SciPy or OR-Tools"),
    "capacities": ("[Capacities](#capacities)", "POT or OR-Tools"),
    "towns": ("[GPS positions in a town](#maps)", "OSRM's table alone"),
    "frames": ("[A frame's matrix](#a-trackers-frames)", "The fastest `lapjv`"),
    "trackers": (
        "[A tracker's boxes, or a detector's loss](#a-trackers-frames)",
        "NumPy and SciPy or lapx",
    ),
}


def publish_table() -> None:
    rows = []
    for name, (problem, peer) in _ROWS.items():
        bold = re.findall(r"\*\*([\d.,]+)\*\*", published(_PAGE, name))
        ratios = [float(each.replace(",", "")) for each in bold]
        median = f"**{figure(statistics.median(ratios))}**"
        rows.append([problem, peer, figure(min(ratios)), median, figure(max(ratios))])
    publish(_PAGE, "summary", table(["You have", "Beside", "Worst", "Median", "Best"], rows))
