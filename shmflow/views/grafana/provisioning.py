"""The files that Grafana reads when it starts. They name secrets, and never hold them."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from shmflow.store.influx.address import Address, parse_address
from shmflow.views.grafana.dashboards import FOLDER, build_dashboards
from shmflow.views.grafana.queries import DATA_SOURCE
from shmflow.views.grafana.rules import STATUS_RULE, service_rule, status_rule

_HEADER = "# Written by `shmflow grafana`, which overwrites any change.\n"
_SECRETS = {"password": "GRAFANA_INFLUX_PASSWORD", "token": "GRAFANA_INFLUX_TOKEN"}
_CONTACTS = {"webhook": ("url", "GRAFANA_ALERT_URL"), "email": ("addresses", "GRAFANA_ALERT_EMAIL")}
_CONTACT_POINT = "shmflow"


@dataclass(frozen=True)
class Provisioning:
    store: str
    """InfluxDB as Grafana reaches it: http(s)://HOST:PORT/DATABASE."""
    auth: str = "password"
    """Or ``token``, or ``none``."""
    user: str = "grafana"
    contact: str = "webhook"
    """Or ``email``, or ``none`` to leave the routing to Grafana's own policies."""
    page_on_status: bool = False
    data_source: str = DATA_SOURCE

    @property
    def variables(self) -> list[str]:
        """Those that Grafana's environment must have."""
        secret = [_SECRETS[self.auth]] if self.auth != "none" else []
        return secret + ([_CONTACTS[self.contact][1]] if self.contact != "none" else [])


def write_provisioning(
    settings: Provisioning, folder: Path, json_folder: Path | None = None, seen_as: str = ""
) -> list[Path]:
    """Gives the files written. ``seen_as`` is the path by which Grafana reaches ``json_folder``."""
    json_folder = json_folder or folder / "dashboards" / FOLDER
    parts = {
        "datasources": {"datasources": [_data_source(settings, parse_address(settings.store))]},
        "dashboards": {"providers": [_provider(seen_as or str(json_folder.resolve()))]},
        "alerting": _alerting(settings),
    }
    texts = {folder / name / "shmflow.yaml": _as_yaml(part) for name, part in parts.items()}
    for name, board in build_dashboards(settings.data_source).items():
        texts[json_folder / f"{name}.json"] = json.dumps(board, indent=2, sort_keys=True) + "\n"
    for path, text in texts.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return list(texts)


def _as_yaml(content: dict[str, Any]) -> str:
    return _HEADER + yaml.safe_dump({"apiVersion": 1, **content}, sort_keys=False, width=100)


def _literal(text: str) -> str:
    """Grafana would take what follows a single $ for a variable."""
    return text.replace("$", "$$")


def _data_source(settings: Provisioning, address: Address) -> dict[str, Any]:
    options = {"dbName": _literal(address.database), "httpMode": "POST", "timeInterval": "10m"}
    source = {"name": settings.data_source, "uid": settings.data_source, "type": "influxdb"}
    entry = {**source, "access": "proxy", "url": address.server, "jsonData": options}
    if settings.auth == "none":
        return entry
    # With braces, Grafana would expand the secret again if it held a $.
    secret = f"${_SECRETS[settings.auth]}"
    if settings.auth == "password":
        return entry | {"user": _literal(settings.user), "secureJsonData": {"password": secret}}
    options["httpHeaderName1"] = "Authorization"
    return entry | {"secureJsonData": {"httpHeaderValue1": f"Token {secret}"}}


def _provider(path: str) -> dict[str, Any]:
    return {
        "name": "shmflow",
        "type": "file",
        "folder": FOLDER,
        "updateIntervalSeconds": 60,
        "allowUiUpdates": False,
        "options": {"path": _literal(path)},
    }


def _alerting(settings: Provisioning) -> dict[str, Any]:
    """Each rule names its receiver. A file of policies would replace all of Grafana's own."""
    rules = [service_rule(settings.data_source)]
    content: dict[str, Any] = {}
    if settings.page_on_status:
        rules.append(status_rule(settings.data_source))
    else:
        # Grafana keeps a rule that is merely left out.
        content["deleteRules"] = [{"orgId": 1, "uid": STATUS_RULE}]
    if settings.contact != "none":
        key, variable = _CONTACTS[settings.contact]
        receiver = {"uid": "shmflow", "type": settings.contact, "settings": {key: f"${variable}"}}
        content["contactPoints"] = [{"orgId": 1, "name": _CONTACT_POINT, "receivers": [receiver]}]
        rules = [one | {"notification_settings": {"receiver": _CONTACT_POINT}} for one in rules]
    group = {"orgId": 1, "name": "shmflow", "folder": FOLDER, "interval": "1m", "rules": rules}
    return content | {"groups": [group]}
