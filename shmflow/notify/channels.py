"""Webhooks, Apprise and the heartbeat.

Their addresses hold secrets. They come from the environment alone, and no message, log or chain of
exceptions repeats them.
"""

import hashlib
import logging
import os
from dataclasses import dataclass, field
from typing import Any, Protocol
from urllib.parse import quote

import httpx

from shmflow.errors import ShmflowError
from shmflow.notify.notice import Notice

WEBHOOKS, WEBHOOK_TOKEN = "SHMFLOW_WEBHOOK_URL", "SHMFLOW_WEBHOOK_TOKEN"
APPRISE, HEARTBEAT = "SHMFLOW_APPRISE_URLS", "SHMFLOW_HEARTBEAT_URL"

_TIMEOUT = 10.0


class DeliveryError(ShmflowError):
    """A notice may not have arrived."""


class Channel(Protocol):
    @property
    def name(self) -> str:
        """Tells it from the others, and gives away nothing of its address."""

    def send(self, notice: Notice) -> None:
        """Raises DeliveryError unless the other side accepted it."""


@dataclass(frozen=True)
class Webhook:
    name: str
    url: str = field(repr=False)
    token: str = field(repr=False)

    def send(self, notice: Notice) -> None:
        headers = {"Idempotency-Key": notice.id}
        headers |= {"Authorization": f"Bearer {self.token}"} if self.token else {}
        body = notice.model_dump() | {"title": notice.title, "text": notice.text}
        _request(self.name, "POST", self.url, json=body, headers=headers)


@dataclass(frozen=True)
class AppriseChannel:
    name: str
    url: str = field(repr=False)

    def send(self, notice: Notice) -> None:
        import apprise

        kinds = {"warning": apprise.NotifyType.WARNING, "alarm": apprise.NotifyType.FAILURE}
        kind = apprise.NotifyType.SUCCESS if notice.event == "resolved" else kinds[notice.level]
        # Declaring the body as text has Apprise escape it for services that take HTML.
        if not self.service().notify(notice.text, notice.title, kind, apprise.NotifyFormat.TEXT):
            raise DeliveryError(f"{self.name} did not accept the notice.")

    def service(self) -> Any:
        import apprise

        _silence("apprise", "urllib3")
        service = apprise.Apprise()
        if not service.add(self.url):
            raise ShmflowError(
                f"{APPRISE}: Apprise does not know the form of one address. Mend it."
            )
        return service


def channels_from_environment() -> list[Channel]:
    """Each variable holds addresses separated by spaces."""
    token = os.environ.get(WEBHOOK_TOKEN, "").strip()
    if not (token.isascii() and token.isprintable()):
        raise ShmflowError(f"{WEBHOOK_TOKEN} must be one line of ASCII.")
    webhooks = [Webhook(_name("webhook", url), url, token) for url in _web_addresses(WEBHOOKS)]
    others = [AppriseChannel(_name("apprise", url), url) for url in _addresses(APPRISE)]
    for channel in others:
        channel.service()
    _web_addresses(HEARTBEAT)
    return [*webhooks, *others]


def send_heartbeat(bridge: str) -> None:
    """``{bridge}`` in an address becomes the bridge's name, so that each can have its own."""
    for url in _web_addresses(HEARTBEAT):
        _request("the heartbeat", "GET", url.replace("{bridge}", quote(bridge, safe="")))


def heartbeat_is_shared() -> bool:
    """Whether several bridges would call the very same addresses."""
    urls = _web_addresses(HEARTBEAT)
    return bool(urls) and not any("{bridge}" in url for url in urls)


def _addresses(variable: str) -> list[str]:
    return list(dict.fromkeys(os.environ.get(variable, "").split()))


def _web_addresses(variable: str) -> list[str]:
    urls = _addresses(variable)
    if not all(url.startswith(("http://", "https://")) for url in urls):
        raise ShmflowError(f"{variable} must hold addresses that start with http:// or https://.")
    return urls


def _name(kind: str, url: str) -> str:
    return f"{kind}-{hashlib.sha256(url.encode()).hexdigest()[:4]}"


def _request(name: str, method: str, url: str, **content: Any) -> None:
    _silence("httpx", "httpcore")
    try:
        status = httpx.request(method, url, timeout=_TIMEOUT, **content).status_code
        problem = "" if 200 <= status < 300 else f"answered with status {status}"
    except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
        problem = f"could not be reached ({type(error).__name__})"
    if problem:
        raise DeliveryError(f"{name} {problem}.")


def _silence(*loggers: str) -> None:
    """These libraries log the addresses that they call."""
    for name in loggers:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
