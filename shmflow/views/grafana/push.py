"""Bring a running Grafana up to date through its HTTP API. Doing it again changes nothing."""

import hashlib
import html
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

import requests
from grafana_api.grafana_api import GrafanaException
from grafana_api.grafana_face import GrafanaFace

from shmflow.errors import ShmflowError
from shmflow.store import Store
from shmflow.views.grafana.dashboards import FOLDER, build_dashboards
from shmflow.views.grafana.queries import DATA_SOURCE

TOKEN = "SHMFLOW_GRAFANA_TOKEN"

_TIMEOUT = 30.0
_MOST_ANNOTATIONS = 100_000
_MILLISECOND = 1_000_000
_EVENT_TAG = "shmflow-event-"
_REMEDIES = {
    401: f"Check that {TOKEN} holds a service account's token that has not expired.",
    403: "Give the token's service account the role Editor.",
    404: "Check the address, with any path that Grafana is served under.",
}


class GrafanaError(ShmflowError):
    """Grafana cannot be reached, or refuses."""


def push_to_grafana(
    url: str, store: Store | None = None, data_source: str = DATA_SOURCE
) -> Counter[str]:
    """Push the folder, the dashboards and any store's events. Gives a count of each outcome."""
    token = _token()
    grafana = _connect(url, token)
    events = {name: _events(store, name) for name in store.bridges()} if store else {}
    with grafana.api.s, _explained(url, token):
        folder = _folder(grafana)
        boards = build_dashboards(data_source).values()
        outcomes = Counter(_push_dashboard(grafana, folder, board) for board in boards)
        for bridge, wanted in events.items():
            outcomes.update(_push_annotations(grafana, bridge, wanted))
    return outcomes


def _token() -> str:
    token = os.environ.get(TOKEN, "").strip()
    if not token:
        raise GrafanaError(f"{TOKEN} is not set. Set it to the token of a Grafana service account.")
    if not (token.isascii() and token.isprintable()):
        raise GrafanaError(f"{TOKEN} holds characters that no token has. Copy it again.")
    return token


def _connect(url: str, token: str) -> Any:
    # The address is not repeated, since it may hold a password.
    refusal = GrafanaError(
        "cannot use Grafana's address. Write http(s)://HOST:PORT with any path, and without a "
        f"user or options: the token comes from {TOKEN}."
    )
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        raise refusal from None
    if not usable or set(url) & set("@?# ") or not url.isprintable():
        raise refusal
    prefix = f"{parts.path.strip('/')}/".lstrip("/")
    grafana = GrafanaFace(token, parts.netloc, None, prefix, parts.scheme, timeout=_TIMEOUT)
    # A redirected POST becomes a GET, which could pass for success.
    grafana.api.s.max_redirects = 0
    return grafana


@contextmanager
def _explained(url: str, token: str) -> Iterator[None]:
    try:
        yield
    except GrafanaException as error:
        said = error.response.get("message", "") if isinstance(error.response, dict) else ""
        said = " ".join(str(said).replace(token, "***").split())[:200].rstrip(".")
        remedy = _REMEDIES.get(error.status_code, "See Grafana's log, then push again.")
        if "provisioned" in said:
            remedy = "This Grafana reads the dashboards from files: update those with --out."
        status = f"{error.status_code} ({said})" if said else error.status_code
        raise GrafanaError(f"Grafana at {url} answered {status}. {remedy}") from None
    except requests.TooManyRedirects:
        raise GrafanaError(f"{url} redirects. Give the address that it leads to.") from None
    except requests.exceptions.SSLError:
        raise GrafanaError(
            f"no trusted connection to {url}. For a private authority, set REQUESTS_CA_BUNDLE."
        ) from None
    except (requests.JSONDecodeError, LookupError, TypeError, AttributeError):
        raise GrafanaError(f"{url} does not answer as Grafana does. Check the address.") from None
    except requests.RequestException:
        raise GrafanaError(
            f"Grafana at {url} does not answer. Check the address, and that it is running."
        ) from None


def _folder(grafana: Any) -> str:
    """By its title, since provisioned alert rules make the folder with a uid of their own."""
    for folder in grafana.folder.get_all_folders():
        if FOLDER in (folder["title"], folder["uid"]):
            return folder["uid"]
    return grafana.folder.create_folder(FOLDER, FOLDER)["uid"]


def _push_dashboard(grafana: Any, folder: str, board: dict[str, Any]) -> str:
    try:
        found = grafana.dashboard.get_dashboard(board["uid"])
    except GrafanaException as error:
        if error.status_code != 404:
            raise
        found = None
    if found and all(found["dashboard"].get(key) == value for key, value in board.items()):
        return "dashboards unchanged"
    grafana.dashboard.update_dashboard({"dashboard": board, "folderUid": folder, "overwrite": True})
    return "dashboards updated" if found else "dashboards added"


def _digest(*names: str) -> str:
    """A name cannot be relied on as a tag: Grafana splits tags at colons."""
    return hashlib.sha256(repr(names).encode()).hexdigest()[:16]


def _bridge_tag(bridge: str) -> str:
    return f"shmflow-bridge-{_digest(bridge)}"


def _events(store: Store, bridge: str) -> dict[str, dict[str, Any]]:
    """The current events, by the tag that identifies each. Grafana draws their text as HTML."""
    table = store.read_table(bridge, "events")
    return {
        _EVENT_TAG + _digest(bridge, row["name"]): {
            "time": row["start"].value // _MILLISECOND,
            "timeEnd": row["end"].value // _MILLISECOND,
            "text": html.escape(f"{bridge}: {row['name']}"),
        }
        for row in table[table["current"]].to_dict("records")
    }


def _push_annotations(
    grafana: Any, bridge: str, wanted: dict[str, dict[str, Any]]
) -> Iterator[str]:
    api, missing, own = grafana.annotations, dict(wanted), _bridge_tag(bridge)

    def arguments(tag: str) -> dict[str, Any]:
        event, tags = wanted[tag], ["shmflow", own, tag]
        times = {"time_from": event["time"], "time_to": event["timeEnd"]}
        return {**times, "text": event["text"], "tags": tags}

    for found in api.get_annotation(tags=[own], limit=_MOST_ANNOTATIONS):
        tag = next((one for one in found["tags"] if one.startswith(_EVENT_TAG)), None)
        if tag is None or own not in found["tags"]:
            continue
        if (event := missing.pop(tag, None)) is None:
            api.delete_annotations_by_id(found["id"])
            yield "annotations removed"
        elif any(found.get(key) != value for key, value in event.items()):
            api.update_annotation(found["id"], **arguments(tag))
            yield "annotations updated"
        else:
            yield "annotations unchanged"
    for tag in missing:
        api.add_annotation(**arguments(tag))
        yield "annotations added"
