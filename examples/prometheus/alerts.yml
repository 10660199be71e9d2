# Alert rules for hosts that run the panelsync daemon with [http] listen, scraped by a job named panelsync.
groups:
  - name: panelsync
    rules:
      - alert: PanelsyncDown
        expr: up{job="panelsync"} == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "panelsync on {{ $labels.instance }} does not answer"

      - alert: PanelsyncSourceDown
        expr: panelsync_source_up == 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot get the newest desired state"

      - alert: PanelsyncAppFailing
        expr: panelsync_app_status{status=~"invalid|failed|rolled_back"} == 1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.app }} on {{ $labels.instance }} is {{ $labels.status }}"

      - alert: PanelsyncDrift
        expr: panelsync_app_status{status="out_of_sync"} == 1
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.app }} on {{ $labels.instance }} differs from git"

      - alert: PanelsyncAppSuspended
        expr: panelsync_app_status{status="suspended"} == 1
        for: 1d
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.app }} on {{ $labels.instance }} has been suspended for a day"

      # Keep the age above [drift] interval.
      - alert: PanelsyncAppUnchecked
        expr: time() - panelsync_app_last_check_timestamp_seconds > 3600
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.app }} on {{ $labels.instance }} has not been checked for an hour"

      - alert: PanelsyncFleetSplit
        expr: count by (job) (count by (job, revision) (panelsync_revision_info)) > 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "the hosts are on {{ $value }} different revisions"
