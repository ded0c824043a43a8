"""What the load tests found, as the docs show it."""

from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.report import DOCS, figure, machine, publish, table


class Finding(NamedTuple):
    case: str
    measured: str
    target: str
    met: bool


def at_most(case: str, ours: float, base: float, unit: str, target: float) -> Finding:
    measured = f"**{figure(ours / base)} x** ({figure(ours)} against {figure(base)} {unit})"
    return Finding(case, measured, f"at most {target:g} x", ours <= target * base)


def at_least(case: str, ours: float, base: float, unit: str, target: float) -> Finding:
    return at_most(case, ours, base, unit, target)._replace(
        target=f"at least {target:g} x", met=ours >= target * base
    )


def publish_findings(findings: list[Finding]) -> None:
    """The docs get the figures. Whoever ran it is also told which are out of bounds."""
    rows = [[case, measured] for case, measured, _, _ in findings]
    publish("load.md", "findings", f"{table(['Case', 'Measured'], rows)}\n\nOn {machine()}.")
    for case, _, target, met in findings:
        if not met:
            print(f"{case}: should be {target}")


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
