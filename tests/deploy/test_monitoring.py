import json
import math
import re
from urllib.parse import urlencode

import numpy as np
import yaml

from tests.deploy.tools import DEPLOY, ROOT, fetch_json, free_port, run, running
from tests.serving import eventually

FOLDER = DEPLOY / "prometheus"
RULES = [
    rule
    for group in yaml.safe_load((FOLDER / "rules.yml").read_text())["groups"]
    for rule in group["rules"]
]
PANELS = json.loads((DEPLOY / "grafana" / "warmlap.json").read_text())["panels"]


def test_promtool():
    run("promtool", "check", "config", FOLDER / "prometheus.yml")
    run("promtool", "test", "rules", FOLDER / "rules_test.yml")


def test_every_alert_has_a_test_and_a_runbook_entry():
    alerts = {rule["alert"] for rule in RULES if "alert" in rule}
    assert set(re.findall(r"alertname: (\w+)", (FOLDER / "rules_test.yml").read_text())) == alerts
    assert set(re.findall(r"## (Warmlap\w+)", (ROOT / "docs" / "runbook.md").read_text())) == alerts


def test_prometheus_scrapes_all_that_the_dashboard_and_the_rules_ask_for(tmp_path, server, client):
    run("promtool", "check", "metrics", input=server.get("/metrics"))
    config = yaml.safe_load((FOLDER / "prometheus.yml").read_text())
    config["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
    config["rule_files"] = [str(FOLDER / name) for name in config["rule_files"]]
    config["scrape_configs"][0]["static_configs"][0]["targets"] = [server.metrics_address]
    (tmp_path / "config.yml").write_text(yaml.safe_dump(config))

    queries = {
        target["expr"].replace("$__rate_interval", "1m")
        for panel in PANELS
        for target in panel.get("targets", [])
    }
    queries |= {
        name for rule in RULES for name in re.findall(r"[\w:]*warmlap_[\w:]+", rule["expr"])
    }
    port, cost = free_port(), np.random.default_rng(0).random((600, 600))

    def has_data(query):
        reply = fetch_json(port, f"/api/v1/query?{urlencode({'query': query})}")
        return reply and any(
            math.isfinite(float(each["value"][1])) for each in reply["data"]["result"]
        )

    def traffic_has_reached_every_query():
        client.solve(cost, warm_start="neural")
        client.solve(cost[:50, :50])
        queries.difference_update(list(filter(has_data, queries)))
        return not queries

    flags = [f"--config.file={tmp_path}/config.yml", f"--storage.tsdb.path={tmp_path}/data"]
    with running("prometheus", *flags, f"--web.listen-address=127.0.0.1:{port}"):
        eventually(traffic_has_reached_every_query)
        assert not has_data("warmlap_no_such_metric")
