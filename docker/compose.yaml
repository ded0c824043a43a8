# docker compose -f docker/compose.yaml up --build
name: warmlap

services:
  warmlap:
    build: {context: .., dockerfile: docker/Dockerfile, target: cpu}
    image: warmlap:0.1.0-cpu
    environment:
      WARMLAP_MAX_INFLIGHT_BYTES: 4Gi
      WARMLAP_MAX_SOLVE_SECONDS: "300"
      WARMLAP_MAX_QUEUE_SECONDS: "120"
    mem_limit: 7g
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    stop_grace_period: 70s
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:9464:9464"]

  envoy:
    image: envoyproxy/envoy:v1.40.2
    command: [envoy, --config-path, /config/envoy.yaml]
    volumes: ["../deploy/envoy:/config:ro"]
    depends_on: [warmlap]
    ports: ["127.0.0.1:8080:50051"]

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes: ["../deploy/prometheus:/etc/prometheus:ro"]
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /dashboards/warmlap.json
    volumes:
      - ../deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ../deploy/grafana/warmlap.json:/dashboards/warmlap.json:ro
    ports: ["127.0.0.1:3000:3000"]
