# Example alert rules for `evmon watch --serve`, scraped under the job name "evmon".
groups:
  - name: evmon
    rules:
      - alert: EvmonChange
        expr: increase(evmon_alerts_total{kind="change"}[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: The stream on {{ $labels.instance }} changed
          description: The dashboard and /api/alerts say when, and in which columns.

      - alert: EvmonDataQuality
        expr: increase(evmon_alerts_total{kind="data-quality"}[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: Data on {{ $labels.instance }} stopped arriving properly

      - alert: EvmonDown
        expr: up{job="evmon"} == 0 or evmon_ready == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: evmon on {{ $labels.instance }} is not monitoring

      - alert: EvmonNoRows
        expr: rate(evmon_rows_total[15m]) == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: evmon on {{ $labels.instance }} has read no rows for 15 minutes

      - alert: EvmonSkippingRows
        expr: rate(evmon_skipped_rows_total[10m]) / rate(evmon_rows_total[10m]) > 0.05
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: evmon on {{ $labels.instance }} skips {{ $value | humanizePercentage }} of its rows

      - alert: EvmonFallingBehind
        expr: evmon_lag_records > 100000 and deriv(evmon_lag_records[10m]) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: evmon is falling behind on partition {{ $labels.partition }}

      - alert: EvmonSinkFailing
        expr: evmon_undelivered_alerts > 0 and increase(evmon_sink_failures_total[10m]) > 0
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: evmon on {{ $labels.instance }} cannot deliver its alerts

      - alert: EvmonCheckpointOld
        expr: evmon_checkpoint_age_seconds > 900 and rate(evmon_rows_total[5m]) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: evmon on {{ $labels.instance }} reads rows but saves no checkpoint
