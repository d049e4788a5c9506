import time

import httpx
import pytest

from shmflow.bridge import load_bridge
from shmflow.cli.live_reports import live_reports
from shmflow.clock import WINDOW, window_start
from shmflow.errors import ShmflowError
from shmflow.pipeline import Site, monitor_step, watch_step
from shmflow.simulation import Storm, simulate
from shmflow.store import open_store
from tests.service.squall import feed
from tests.support import edited_example, shmflow

NAME = "<b>North</b> & south"


@pytest.fixture
def site(tmp_path):
    path = edited_example(tmp_path, lambda content: content.update(name=NAME))
    open_store(tmp_path / "store", create=True).close()
    return Site.of(path, str(tmp_path / "store"))


def catch_up(site, blocks, now):
    with site.opened() as (store, bridge):
        feed(store, bridge, blocks, 0, now)
        monitor_step(store, bridge, now)
        watch_step(store, bridge, now)


def test_the_page_tells_the_state_now_notices_news_and_its_services_death(site, browser):
    def now():
        script = "showNow().then(() => [byId('now').className, byId('now').innerText])"
        return " ".join(browser.evaluate(script))

    first = window_start(time.time_ns()) - 3 * WINDOW
    storm = Storm([0, 3000], [15, 15], 150.0)
    blocks = simulate(load_bridge(site.bridge), storm, first).values()
    with live_reports({NAME: site}, 0) as address:
        assert "no results yet" in httpx.get(address).text
        catch_up(site, blocks, first + 2 * WINDOW - 1)
        browser.open(address, width=390)
        assert "unwatched" in now()
        assert browser.evaluate("document.querySelector('h1').textContent") == NAME
        browser.evaluate("dispatchEvent(new Event('wheel'))")  # a reader is at work
        catch_up(site, blocks, time.time_ns())
        assert "OK. 12 of 12 sensors move as predicted" in now()
        assert "newer results" in now()
        assert browser.complaints() == []
        assert all(url.startswith(address) for url in browser.requests())
    assert "The service does not answer" in now()


def test_only_the_pages_are_served_and_only_by_a_local_name(site):
    with live_reports({NAME: site, "other": site}, 0) as address:
        index = httpx.get(address).text
        assert "&lt;b&gt;North" in index
        assert 'href="other/"' in index
        assert httpx.get(f"{address}other/state").json()["level"] == "unwatched"
        assert httpx.get(f"{address}store/results.sqlite").status_code == 404
        assert httpx.get(address, headers={"Host": "example.org"}).status_code == 403
        with (
            pytest.raises(ShmflowError, match="--report-port"),
            live_reports({}, httpx.URL(address).port),
        ):
            pass


def test_an_events_report_bears_its_name(tmp_path):
    named = [{"name": NAME, "start": "2025-09-20T00:10Z", "end": "2025-09-20T00:20Z"}]
    path = edited_example(tmp_path, lambda content: content.update(events={"named": named}))
    bridge, store = load_bridge(path), ["--store", tmp_path / "store"]
    with open_store(store[1], create=True) as opened:
        start = bridge.events.named[0].start - WINDOW
        feed(opened, bridge, simulate(bridge, Storm([0, 1200], [22, 22], 150.0), start).values())
    shmflow("run", path, *store)
    report = ["report", path, *store, "--out", tmp_path / "event.html", "--event"]
    assert shmflow(*report, NAME).status == 0
    page = (tmp_path / "event.html").read_text()
    assert "<strong>&lt;b&gt;North&lt;/b&gt; &amp; south</strong>, 2025-09-20 00:10" in page
    assert "<td>0 of 12</td>" in page
    assert "no event 'Sam'" in shmflow(*report, "Sam").err
