import logging
import traceback

import pytest

from shmflow.errors import ShmflowError
from shmflow.notify import DeliveryError, Notice, channels_from_environment, send_heartbeat
from shmflow.pipeline import Site
from shmflow.pipeline.outage import tell_of_outage
from tests.service.receiver import Receiver
from tests.support import START

NOTICE = Notice(
    id="abc-1",
    alert_id="abc",
    event="firing",
    bridge="North\r\nX-Injected: 1",
    rule="exceedance",
    target="<b>wind</b>",
    level="alarm",
    start="2025-09-20T00:00:00Z",
    message="The gust reached 51 m/s.",
)


def test_a_webhook_gets_the_notice_with_its_id_and_token(webhook, monkeypatch):
    monkeypatch.setenv("SHMFLOW_WEBHOOK_TOKEN", "token-secret")
    channels_from_environment()[0].send(NOTICE)
    ((body,), (headers,)) = webhook.notices, webhook.headers
    assert NOTICE.model_dump().items() <= body.items()
    assert (headers["Idempotency-Key"], headers["Authorization"]) == (
        "abc-1",
        "Bearer token-secret",
    )
    assert "X-Injected" not in headers


def test_apprise_carries_it_with_its_severity(monkeypatch):
    with Receiver() as receiver:
        monkeypatch.setenv("SHMFLOW_APPRISE_URLS", receiver.url.replace("http", "json"))
        (channel,) = channels_from_environment()
        channel.send(NOTICE)
        channel.send(NOTICE.model_copy(update={"event": "resolved"}))
    assert [one["type"] for one in receiver.notices] == ["failure", "success"]
    assert "51 m/s" in receiver.notices[0]["message"]
    assert "abc-1" in receiver.notices[0]["message"]


@pytest.mark.parametrize("variable", ["SHMFLOW_WEBHOOK_URL", "SHMFLOW_APPRISE_URLS"])
@pytest.mark.parametrize("status", [302, 403, 500])
def test_a_refusal_is_an_error_that_repeats_no_secret(variable, status, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    with Receiver() as receiver:
        receiver.status = status
        url = receiver.url.replace("//", "//user:pass-secret@") + "/path-secret"
        monkeypatch.setenv(variable, url if "WEBHOOK" in variable else url.replace("http", "json"))
        (channel,) = channels_from_environment()
        with pytest.raises(DeliveryError) as refused:
            channel.send(NOTICE)
    shown = "".join(traceback.format_exception(refused.value)) + caplog.text + repr(channel)
    assert "-secret" not in shown


@pytest.mark.parametrize(
    "variable", ["SHMFLOW_WEBHOOK_URL", "SHMFLOW_APPRISE_URLS", "SHMFLOW_HEARTBEAT_URL"]
)
def test_an_address_of_no_known_form_is_refused_by_its_variable(variable, monkeypatch):
    monkeypatch.setenv(variable, "nonsense://some-secret")
    with pytest.raises(ShmflowError, match=variable) as refused:
        channels_from_environment()
    assert "secret" not in str(refused.value)


def test_each_bridge_has_its_own_heartbeat(webhook, monkeypatch):
    monkeypatch.setenv("SHMFLOW_HEARTBEAT_URL", webhook.url + "/ping/{bridge}")
    send_heartbeat("North/South?")
    assert webhook.beats == ["/ping/North%2FSouth%3F"]


def test_an_outage_is_told_once_and_so_is_its_end(webhook, tmp_path):
    site, channels = Site(str(tmp_path), "store"), channels_from_environment()
    steps = [
        ("", 200),
        ("down", 500),
        ("down", 200),
        ("down", 200),
        ("", 500),
        ("", 200),
        ("", 200),
    ]
    for second, (problem, webhook.status) in enumerate(steps):
        tell_of_outage(site, "North", channels, problem, START + second * 10**9)
    assert webhook.told("stale") == [("firing", "service"), ("resolved", "service")]
    assert [one["id"] for one in webhook.refused] == [one["id"] for one in webhook.notices]
