"""What the load tests found, as the docs show it."""

from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.report import DOCS, figure, machine, publish, table

HARMS = FRAME, JOB, MEMORY = "A frame's p99", "A job's time", "Memory growth"


class Finding(NamedTuple):
    case: str
    measured: str
    target: str
    met: bool
    cell: tuple[str, str, str] | None = None  # Its row, column and ratio among the neighbours.


def at_most(case: str, ours: float, base: float, unit: str, target: float) -> Finding:
    measured = f"**{figure(ours / base)} x** ({figure(ours)} against {figure(base)} {unit})"
    return Finding(case, measured, f"at most {target:g} x", ours <= target * base)


def at_least(case: str, ours: float, base: float, unit: str, target: float) -> Finding:
    return at_most(case, ours, base, unit, target)._replace(
        target=f"at least {target:g} x", met=ours >= target * base
    )


def harm_by(
    neighbour: str, column: str, ours: float, base: float, unit: str, target: float
) -> Finding:
    return at_most(f"{column}, beside {neighbour}", ours, base, unit, target)._replace(
        cell=(neighbour, column, figure(ours / base))
    )


def publish_findings(findings: list[Finding]) -> None:
    """The docs get the figures. Whoever ran it is also told which are out of bounds."""
    rows = [[each.case, each.measured] for each in findings if not each.cell]
    publish("load.md", "findings", f"{table(['Case', 'Measured'], rows)}\n\nOn {machine()}.")
    harms: dict[str, dict[str, str]] = {}
    for neighbour, column, ratio in (each.cell for each in findings if each.cell):
        harms.setdefault(neighbour, {})[column] = ratio
    rows = [[name, *(harm.get(column, "") for column in HARMS)] for name, harm in harms.items()]
    publish("load.md", "neighbours", table(["Beside", *HARMS], rows))
    for each in findings:
        if not each.met:
            print(f"{each.case}: {each.measured} should be {each.target}")


def publish_latencies(latencies: dict[str, list[float]]) -> None:
    _, axes = plt.subplots(figsize=(8, 4), layout="constrained")
    rows = []
    for name, seconds in latencies.items():
        milliseconds = 1000 * np.sort(seconds)
        rows.append([name, len(seconds), *map(figure, np.percentile(milliseconds, [50, 90, 99]))])
        axes.loglog(milliseconds, np.linspace(100, 0, len(seconds), endpoint=False), label=name)
    axes.set(xlabel="latency, ms", ylabel="% of calls that took longer")
    axes.grid(alpha=0.3)
    axes.figure.legend(loc="outside lower center", ncols=2, frameon=False)
    plt.savefig(DOCS / "images" / "latency.png", dpi=100)
    print(table(["Load", "Calls", "p50, ms", "p90", "p99"], rows))
