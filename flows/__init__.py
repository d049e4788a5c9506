"""The Prefect flows, installed as ``shmflow.flows``. No other package imports Prefect.

The flows are ``monitor.monitor``, ``watch.watch`` and ``reprocess.reprocess``. Their parameters are
paths and addresses; secrets stay in the environment.
"""

import os

# Prefect reads these when it is imported, and the processes that it starts inherit them.
_QUIET = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
for _name, _value in _QUIET.items():
    os.environ.setdefault(_name, _value)

__all__: list[str] = []
