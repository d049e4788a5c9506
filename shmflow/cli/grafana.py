"""``grafana``."""

import re
from contextlib import nullcontext
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from shmflow.cli.console import counted, note, say
from shmflow.errors import ShmflowError

_DEFAULT_FOLDER = Path("shmflow-grafana")


class Auth(StrEnum):
    PASSWORD = "password"
    TOKEN = "token"
    NONE = "none"


class Contact(StrEnum):
    WEBHOOK = "webhook"
    EMAIL = "email"
    NONE = "none"


def _uid(text: str) -> str:
    if not re.fullmatch(r"[\w-]{1,40}", text, re.ASCII):
        raise typer.BadParameter("give up to 40 letters, digits, - or _.")
    return text


Location = Annotated[
    str | None,
    typer.Option(
        "--store",
        metavar="STORE",
        envvar="SHMFLOW_STORE",
        help="InfluxDB as Grafana reaches it. With --push, the store whose events are pushed.",
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help=f"For the files; by default {_DEFAULT_FOLDER}."),
]
JsonFolder = Annotated[
    Path | None,
    typer.Option("--dashboards", metavar="FOLDER", help="Put the dashboards' JSON here instead."),
]
SeenAs = Annotated[
    str, typer.Option(metavar="PATH", help="Where Grafana finds that JSON, as in a container.")
]
Push = Annotated[
    str | None,
    typer.Option(metavar="URL", help="Push to this Grafana, with $SHMFLOW_GRAFANA_TOKEN."),
]


def grafana(
    location: Location = None,
    out: Out = None,
    auth: Annotated[
        Auth, typer.Option(help="A password for InfluxDB 1.x, a token for 2.x.")
    ] = Auth.PASSWORD,
    user: Annotated[str, typer.Option(metavar="NAME", help="Grafana's in InfluxDB.")] = "grafana",
    contact: Annotated[Contact, typer.Option(help="How Grafana pages.")] = Contact.WEBHOOK,
    page_on_status: Annotated[
        bool, typer.Option("--page-on-status", help="Also page on what the service sends itself.")
    ] = False,
    json_folder: JsonFolder = None,
    seen_as: SeenAs = "",
    data_source: Annotated[
        str, typer.Option(metavar="UID", callback=_uid, help="The data source's uid in Grafana.")
    ] = "shmflow",
    push: Push = None,
) -> None:
    """Write Grafana's provisioning files, or push the dashboards to a running Grafana."""
    from shmflow.views.grafana import Provisioning, write_provisioning

    if push is None or out or json_folder:
        if not (location or "").strip().lower().startswith(("http://", "https://")):
            raise ShmflowError(
                "Grafana reads results from InfluxDB. Give --store http(s)://HOST:PORT/DATABASE."
            )
        settings = Provisioning(
            location or "", auth.value, user, contact.value, page_on_status, data_source
        )
        paths = write_provisioning(settings, out or _DEFAULT_FOLDER, json_folder, seen_as)
        say("\n".join(map(str, paths)))
        needs = " and ".join(settings.variables)
        note(f"Wrote {counted(len(paths), 'file')}.")
        note(
            f"Set {needs} in Grafana's environment, and restart it."
            if needs
            else "Restart Grafana."
        )
    if push is not None:
        _push(push, location, data_source)


def _push(url: str, location: str | None, data_source: str) -> None:
    from shmflow.store import open_store
    from shmflow.views.grafana import push_to_grafana

    with open_store(location) if location else nullcontext() as store:
        outcomes = push_to_grafana(url, store, data_source)
    for outcome, count in outcomes.items():
        say(f"{outcome.capitalize()}: {count}")
    if not location:
        note("No events were pushed as annotations. For that, give --store.")
    note(f"The dashboards read the InfluxQL data source whose uid is {data_source!r}.")
