groups:
  - name: warmlap-recording
    rules:
      - record: job:warmlap_requests:rate5m
        expr: sum by (job) (rate(warmlap_requests_total[5m]))
      - record: job:warmlap_errors:ratio5m
        expr: |-
          sum by (job) (
            rate(warmlap_requests_total{code=~"INTERNAL|DEADLINE_EXCEEDED"}[5m])
            or rate(warmlap_batch_failures_total{code=~"INTERNAL|DEADLINE_EXCEEDED"}[5m]))
          / job:warmlap_requests:rate5m
      - record: job:warmlap_shed:ratio5m
        expr: |-
          sum by (job) (rate(warmlap_shed_total{limit!~"too_large|answer_bytes|solve_seconds"}[5m]))
          / job:warmlap_requests:rate5m
      - record: job:warmlap_fallbacks:ratio5m
        expr: |-
          sum by (job) (rate(warmlap_fallbacks_total[5m]))
          / sum by (job) (rate(warmlap_solves_total{warm_start!="none"}[5m]))
      - record: job_method:warmlap_request_duration_seconds:p99_5m
        expr: |-
          histogram_quantile(0.99,
            sum by (job, method, le) (rate(warmlap_request_duration_seconds_bucket[5m])))
      - record: job_method:warmlap_frame_duration_seconds:p99_5m
        expr: |-
          histogram_quantile(0.99,
            sum by (job, method, le) (rate(warmlap_frame_duration_seconds_bucket[5m])))

  - name: warmlap-alerts
    rules:
      - alert: WarmlapErrors
        expr: job:warmlap_errors:ratio5m > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: More than 1% of requests fail or time out.
          runbook: docs/runbook.md#warmlaperrors
      - alert: WarmlapSlowFrames
        expr: job_method:warmlap_frame_duration_seconds:p99_5m > 0.025
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The p99 of frames is above 25 ms.
          runbook: docs/runbook.md#warmlapslowframes
      - alert: WarmlapLoopLag
        expr: histogram_quantile(0.99, rate(warmlap_event_loop_lag_seconds_bucket[5m])) > 0.025
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: A replica's event loop is often more than 25 ms late.
          runbook: docs/runbook.md#warmlaplooplag
      - alert: WarmlapCertificateExpiry
        expr: (warmlap_certificate_expiry_timestamp_seconds > 0) - time() < 7 * 86400
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: A replica's certificate expires within a week, or has expired.
          runbook: docs/runbook.md#warmlapcertificateexpiry
      - alert: WarmlapShedding
        expr: job:warmlap_shed:ratio5m > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: More than 5% of requests are refused for overload.
          runbook: docs/runbook.md#warmlapshedding
      - alert: WarmlapFallbacks
        expr: job:warmlap_fallbacks:ratio5m > 0.5
        for: 30m
        labels: {severity: info}
        annotations:
          summary: More than half of the seeds are dropped.
          runbook: docs/runbook.md#warmlapfallbacks
      - alert: WarmlapModelRefused
        expr: warmlap_model_load_failed == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: The chosen model was refused, and the old one still serves.
          runbook: docs/runbook.md#warmlapmodelrefused
      - alert: WarmlapMapRefused
        expr: warmlap_map_load_failed > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: A map's file was refused. Its last sound version, if any, still serves.
          runbook: docs/runbook.md#warmlapmaprefused
      # A map that has had no new lengths for a week is taken for one with no live traffic.
      - alert: WarmlapStaleTraffic
        expr: |-
          time() - warmlap_map_lengths_timestamp_seconds > 3600
          and changes(warmlap_map_lengths_timestamp_seconds[7d]) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A map that gets live traffic has had none for an hour.
          runbook: docs/runbook.md#warmlapstaletraffic
      - alert: WarmlapDeviceFailed
        expr: warmlap_device_failed == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: A replica cannot use its GPU, and serves from the CPU.
          runbook: docs/runbook.md#warmlapdevicefailed
      - alert: WarmlapReplicaDown
        expr: up{job="warmlap"} == 0 or absent(up{job="warmlap"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A replica does not answer, or there is none.
          runbook: docs/runbook.md#warmlapreplicadown
