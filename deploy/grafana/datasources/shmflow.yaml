# Written by `shmflow grafana`, which overwrites any change.
apiVersion: 1
datasources:
- name: shmflow
  uid: shmflow
  type: influxdb
  access: proxy
  url: http://influxdb:8086
  jsonData:
    dbName: shmflow
    httpMode: POST
    timeInterval: 10m
  user: grafana
  secureJsonData:
    password: $GRAFANA_INFLUX_PASSWORD
