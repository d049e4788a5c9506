# Written by `shmflow grafana`, which overwrites any change.
apiVersion: 1
deleteRules:
- orgId: 1
  uid: shmflow-status
contactPoints:
- orgId: 1
  name: shmflow
  receivers:
  - uid: shmflow
    type: webhook
    settings:
      url: $GRAFANA_ALERT_URL
groups:
- orgId: 1
  name: shmflow
  folder: shmflow
  interval: 1m
  rules:
  - uid: shmflow-service
    title: shmflow is not watching
    condition: C
    dashboardUid: shmflow-overview
    panelId: 1
    annotations:
      summary: shmflow has stopped watching {{ $labels.bridge }}, or InfluxDB does not answer. No alert
        about the bridge will be sent. Run `shmflow status`.
    labels:
      source: shmflow
    data:
    - refId: A
      datasourceUid: shmflow
      relativeTimeRange:
        from: 2592000
        to: 0
      model:
        refId: A
        datasource:
          type: influxdb
          uid: shmflow
        rawQuery: true
        query: SELECT sum("reports") FROM (SELECT count("level") * 0 AS "reports" FROM "shmflow_status"
          WHERE "present" = true AND "watching" = true AND $timeFilter GROUP BY "bridge"), (SELECT count("level")
          AS "reports" FROM "shmflow_status" WHERE "present" = true AND "watching" = true AND time > now()
          - 5m AND time < now() + 1m GROUP BY "bridge") GROUP BY "bridge"
        resultFormat: time_series
        alias: $tag_bridge
    - refId: B
      datasourceUid: __expr__
      relativeTimeRange:
        from: 0
        to: 0
      model:
        type: reduce
        expression: A
        reducer: last
        refId: B
    - refId: C
      datasourceUid: __expr__
      relativeTimeRange:
        from: 0
        to: 0
      model:
        type: threshold
        expression: B
        conditions:
        - evaluator:
            type: lt
            params:
            - 1
        refId: C
    for: 5m
    noDataState: Alerting
    execErrState: Alerting
    notification_settings:
      receiver: shmflow
