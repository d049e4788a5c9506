# Written by `shmflow grafana`, which overwrites any change.
apiVersion: 1
providers:
- name: shmflow
  type: file
  folder: shmflow
  updateIntervalSeconds: 60
  allowUiUpdates: false
  options:
    path: /etc/grafana/dashboards
