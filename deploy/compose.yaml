# Copy env.example to .env and fill it in, then: docker compose up --build --detach
name: shmflow

x-guarded: &guarded
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: {driver: local}

x-own-image: &own-image
  build: {context: .., dockerfile: deploy/Dockerfile}
  user: "10001"

services:
  influxdb:
    <<: *guarded
    image: influxdb:1.12.4
    user: influxdb
    ports: ["127.0.0.1:8086:8086"]
    volumes: ["influxdb:/var/lib/influxdb"]
    environment:
      INFLUXDB_REPORTING_DISABLED: "true"
      INFLUXDB_HTTP_AUTH_ENABLED: "true"
      INFLUXDB_HTTP_LOG_ENABLED: "false"
      INFLUXDB_DATA_QUERY_LOG_ENABLED: "false"
      INFLUXDB_DB: shmflow
      INFLUXDB_ADMIN_USER: admin
      INFLUXDB_ADMIN_PASSWORD: ${INFLUX_ADMIN_PASSWORD:?set it in .env}
      INFLUXDB_USER: shmflow
      INFLUXDB_USER_PASSWORD: ${SHMFLOW_INFLUX_PASSWORD:?set it in .env}
      INFLUXDB_READ_USER: grafana
      INFLUXDB_READ_USER_PASSWORD: ${GRAFANA_INFLUX_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8086/ping"]
      interval: 15s
      start_period: 2m

  prefect:
    <<: [*guarded, *own-image]
    # Every interface of the container. Only the port below is published, on loopback.
    command: [prefect, server, start, --host, 0.0.0.0]
    ports: ["127.0.0.1:4200:4200"]
    volumes: ["prefect:/var/lib/shmflow"]
    environment:
      PREFECT_SERVER_API_AUTH_STRING: admin:${PREFECT_PASSWORD:?set it in .env}
      PREFECT_SERVER_UI_API_URL: http://127.0.0.1:4200/api
      PREFECT_SERVER_UI_STATIC_DIRECTORY: /var/lib/shmflow/ui
      PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT: "false"
      # In memory, a restart would lose the leases and leave their slots taken.
      PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE: prefect.server.concurrency.lease_storage.filesystem
      PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED: events,flow_runs
      PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD: P14D
    healthcheck:
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:4200/api/health').raise_for_status()"]
      interval: 30s
      start_period: 2m

  shmflow:
    <<: [*guarded, *own-image]
    command: [sh, -c, "exec shmflow serve /bridges/*/bridge.yaml"]
    stop_grace_period: 1m
    depends_on:
      influxdb: {condition: service_healthy}
      prefect: {condition: service_healthy}
    volumes:
      - shmflow:/var/lib/shmflow
      - ${BRIDGES:?set it in .env}:/bridges:ro
    environment:
      SHMFLOW_STORE: http://influxdb:8086/shmflow
      SHMFLOW_INFLUX_USER: shmflow
      SHMFLOW_INFLUX_PASSWORD: ${SHMFLOW_INFLUX_PASSWORD:?set it in .env}
      PREFECT_API_URL: http://prefect:4200/api
      PREFECT_API_AUTH_STRING: admin:${PREFECT_PASSWORD:?set it in .env}
      SHMFLOW_WEBHOOK_URL: ${SHMFLOW_WEBHOOK_URL:-}
      SHMFLOW_WEBHOOK_TOKEN: ${SHMFLOW_WEBHOOK_TOKEN:-}
      SHMFLOW_APPRISE_URLS: ${SHMFLOW_APPRISE_URLS:-}
      SHMFLOW_HEARTBEAT_URL: ${SHMFLOW_HEARTBEAT_URL:-}
    healthcheck:
      test: [CMD-SHELL, "shmflow status /bridges/*/bridge.yaml"]
      interval: 2m
      timeout: 1m
      start_period: 10m

  grafana:
    <<: *guarded
    image: grafana/grafana:13.2.3
    user: "472"
    ports: ["127.0.0.1:3000:3000"]
    depends_on:
      influxdb: {condition: service_healthy}
    volumes:
      - grafana:/var/lib/grafana
      # Both are written by `make dashboards`.
      - ./grafana:/etc/grafana/provisioning:ro
      - ../dashboards:/etc/grafana/dashboards:ro
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?set it in .env}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
      GF_SECURITY_DISABLE_GRAVATAR: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/overview.json
      GRAFANA_INFLUX_PASSWORD: ${GRAFANA_INFLUX_PASSWORD:?set it in .env}
      GRAFANA_ALERT_URL: ${GRAFANA_ALERT_URL:?set it in .env}
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://127.0.0.1:3000/api/health"]
      interval: 30s
      start_period: 2m

volumes:
  influxdb:
  prefect:
  shmflow:
  grafana:
