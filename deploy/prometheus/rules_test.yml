# Each alert is quiet through a healthy first hour, and fires in a faulty second one.
rule_files: [rules.yml]

tests:
  - interval: 1m
    input_series:
      - series: 'warmlap_requests_total{job="warmlap", code="OK"}'
        values: 0+100x120
      - series: 'warmlap_requests_total{job="warmlap", code="INVALID_ARGUMENT"}'
        values: 0+50x120
      - series: 'warmlap_requests_total{job="warmlap", code="INTERNAL"}'
        values: 0+1x60 70+10x59
    alert_rule_test:
      - {alertname: WarmlapErrors, eval_time: 55m}
      - alertname: WarmlapErrors
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, severity: critical}
            exp_annotations:
              summary: More than 1% of requests fail or time out.
              runbook: docs/runbook.md#warmlaperrors

  - interval: 1m
    input_series:
      - series: 'warmlap_frame_duration_seconds_bucket{job="warmlap", method="Solve", le="0.001"}'
        values: 0+100x60 6050+50x59
      - series: 'warmlap_frame_duration_seconds_bucket{job="warmlap", method="Solve", le="0.1"}'
        values: 0+100x120
      - series: 'warmlap_frame_duration_seconds_bucket{job="warmlap", method="Solve", le="+Inf"}'
        values: 0+100x120
      # Larger problems by the same method are slow all along.
      - series: 'warmlap_request_duration_seconds_bucket{job="warmlap", method="Solve", le="1"}'
        values: 0+0x120
      - series: 'warmlap_request_duration_seconds_bucket{job="warmlap", method="Solve", le="+Inf"}'
        values: 0+100x120
    alert_rule_test:
      - {alertname: WarmlapSlowFrames, eval_time: 55m}
      - alertname: WarmlapSlowFrames
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, severity: warning, method: Solve}
            exp_annotations:
              summary: The p99 of frames is above 25 ms.
              runbook: docs/runbook.md#warmlapslowframes

  - interval: 1m
    input_series:
      - series: 'warmlap_requests_total{job="warmlap", code="OK"}'
        values: 0+100x120
      - series: 'warmlap_shed_total{job="warmlap", limit="too_large"}'
        values: 0+50x120
      - series: 'warmlap_shed_total{job="warmlap", limit="bytes"}'
        values: 0+1x60 80+20x59
    alert_rule_test:
      - {alertname: WarmlapShedding, eval_time: 55m}
      - alertname: WarmlapShedding
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, severity: warning}
            exp_annotations:
              summary: More than 5% of requests are refused for overload.
              runbook: docs/runbook.md#warmlapshedding

  - interval: 1m
    input_series:
      - series: 'warmlap_solves_total{job="warmlap", warm_start="none"}'
        values: 0+9000x120
      - series: 'warmlap_solves_total{job="warmlap", warm_start="neural"}'
        values: 0+100x120
      - series: 'warmlap_fallbacks_total{job="warmlap"}'
        values: 0+10x60 690+90x59
    alert_rule_test:
      - {alertname: WarmlapFallbacks, eval_time: 55m}
      - alertname: WarmlapFallbacks
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, severity: info}
            exp_annotations:
              summary: More than half of the seeds are dropped.
              runbook: docs/runbook.md#warmlapfallbacks

  - interval: 1m
    input_series:
      - series: 'warmlap_model_load_failed{job="warmlap"}'
        values: 0+0x60 1+0x59
    alert_rule_test:
      - {alertname: WarmlapModelRefused, eval_time: 55m}
      - alertname: WarmlapModelRefused
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, severity: warning}
            exp_annotations:
              summary: The chosen model was refused, and the old one still serves.
              runbook: docs/runbook.md#warmlapmodelrefused

  - interval: 1m
    input_series:
      - series: 'warmlap_device_failed{job="warmlap"}'
        values: 0+0x60 1+0x59
    alert_rule_test:
      - {alertname: WarmlapDeviceFailed, eval_time: 55m}
      - alertname: WarmlapDeviceFailed
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, severity: warning}
            exp_annotations:
              summary: A replica cannot use its GPU, and serves from the CPU.
              runbook: docs/runbook.md#warmlapdevicefailed

  - interval: 1m
    input_series:
      - series: 'up{job="warmlap"}'
        values: 1+0x60 0+0x59
    alert_rule_test:
      - {alertname: WarmlapReplicaDown, eval_time: 55m}
      - alertname: WarmlapReplicaDown
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, severity: critical}
            exp_annotations:
              summary: A replica does not answer, or there is none.
              runbook: docs/runbook.md#warmlapreplicadown

  - interval: 1m
    input_series:
      - series: 'up{job="warmlap"}'
        values: 1+0x60 stale
    alert_rule_test:
      - {alertname: WarmlapReplicaDown, eval_time: 55m}
      - alertname: WarmlapReplicaDown
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, severity: critical}
            exp_annotations:
              summary: A replica does not answer, or there is none.
              runbook: docs/runbook.md#warmlapreplicadown

  - interval: 1m
    input_series:
      - series: 'warmlap_event_loop_lag_seconds_bucket{job="warmlap", le="0.025"}'
        values: 0+100x60 6090+90x59
      - series: 'warmlap_event_loop_lag_seconds_bucket{job="warmlap", le="0.25"}'
        values: 0+100x120
      - series: 'warmlap_event_loop_lag_seconds_bucket{job="warmlap", le="+Inf"}'
        values: 0+100x120
    alert_rule_test:
      - {alertname: WarmlapLoopLag, eval_time: 55m}
      - alertname: WarmlapLoopLag
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, severity: warning}
            exp_annotations:
              summary: A replica's event loop is often more than 25 ms late.
              runbook: docs/runbook.md#warmlaplooplag

  - interval: 1m
    input_series:
      # A week and an hour from the start.
      - series: 'warmlap_certificate_expiry_timestamp_seconds{job="warmlap", instance="tls"}'
        values: 608400+0x120
      - series: 'warmlap_certificate_expiry_timestamp_seconds{job="warmlap", instance="plain"}'
        values: 0+0x120
    alert_rule_test:
      - {alertname: WarmlapCertificateExpiry, eval_time: 55m}
      - alertname: WarmlapCertificateExpiry
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, instance: tls, severity: warning}
            exp_annotations:
              summary: A replica's certificate expires within a week, or has expired.
              runbook: docs/runbook.md#warmlapcertificateexpiry

  - interval: 1m
    input_series:
      - series: 'warmlap_requests_total{job="warmlap", method="SolveBatch", code="OK"}'
        values: 0+100x120
      - series: 'warmlap_batch_failures_total{job="warmlap", code="INTERNAL"}'
        values: 0+0x60 5+5x59
    alert_rule_test:
      - {alertname: WarmlapErrors, eval_time: 55m}
      - alertname: WarmlapErrors
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, severity: critical}
            exp_annotations:
              summary: More than 1% of requests fail or time out.
              runbook: docs/runbook.md#warmlaperrors

  - interval: 1m
    input_series:
      - series: 'warmlap_map_load_failed{job="warmlap"}'
        values: 0+0x60 2+0x59
      - series: 'warmlap_map_lengths_timestamp_seconds{job="warmlap", map="live"}'
        values: 0+60x30 1800+0x89
      - series: 'warmlap_map_lengths_timestamp_seconds{job="warmlap", map="fixed"}'
        values: 0+0x120
    alert_rule_test:
      - {alertname: WarmlapMapRefused, eval_time: 55m}
      - alertname: WarmlapMapRefused
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, severity: warning}
            exp_annotations:
              summary: A map's file was refused. Its last sound version, if any, still serves.
              runbook: docs/runbook.md#warmlapmaprefused
      - {alertname: WarmlapStaleTraffic, eval_time: 85m}
      - alertname: WarmlapStaleTraffic
        eval_time: 110m
        exp_alerts:
          - exp_labels: {job: warmlap, map: live, severity: warning}
            exp_annotations:
              summary: A map that gets live traffic has had none for an hour.
              runbook: docs/runbook.md#warmlapstaletraffic
