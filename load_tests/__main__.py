"""`python -m load_tests` runs every load test, and rewrites the figures in docs/load.md."""

from examples.local_server import LocalServer
from load_tests import (
    cameras,
    fairness,
    faults,
    floods,
    limits,
    neighbours,
    overhead,
    traffic,
    waits,
)
from load_tests.findings import Finding, publish_findings, publish_latencies


def main() -> None:
    latencies: dict[str, list[float]] = {}
    with LocalServer() as server:
        findings = [
            *overhead.measure(server.address),
            *cameras.measure(server),
            *neighbours.measure(server, latencies),
            *limits.cancel(server),
        ]
    findings += [
        *waits.measure(),
        *limits.largest_problem(),
        *floods.measure(),
        *fairness.measure(),
    ]
    findings += [*limits.overload(latencies), *limits.soak()]
    samples = [sample for fault in faults.FAULTS for sample in fault()]
    failed = len(samples) - len(traffic.served(samples))
    name = "Calls that failed around a killed client, a SIGTERM and a model swap"
    findings.append(Finding(name, f"**{failed}** of {len(samples)}", "0", not failed))
    publish_findings(findings)
    publish_latencies(latencies)


if __name__ == "__main__":
    main()
