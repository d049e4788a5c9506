"""Grafana: dashboards as code, provisioning files, and pushing to a running server."""

from shmflow.views.grafana.dashboards import build_dashboards
from shmflow.views.grafana.provisioning import Provisioning, write_provisioning
from shmflow.views.grafana.push import GrafanaError, push_to_grafana

__all__ = [
    "GrafanaError",
    "Provisioning",
    "build_dashboards",
    "push_to_grafana",
    "write_provisioning",
]
