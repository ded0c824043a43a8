global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [rules.yml]

scrape_configs:
  # The rules and the dashboard expect this job name. The ServiceMonitor gives the same one.
  - job_name: warmlap
    static_configs:
      - targets: ["warmlap:9464"]
