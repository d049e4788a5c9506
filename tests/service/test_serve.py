"""The whole service: real InfluxDB with a password, a real Prefect server, scheduled runs.

It takes long to start, so one is run through storm-faults, and the tests read what it left.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest

from shmflow.bridge import load_bridge
from shmflow.pipeline import pending_windows
from shmflow.pipeline.locks import lock
from shmflow.store import open_store
from tests.influx import Influxd
from tests.service.receiver import Receiver
from tests.service.running import Service
from tests.service.squall import feed, tables
from tests.support import shmflow


@pytest.fixture(scope="module")
def setting(records, tmp_path_factory):
    folder, storm = tmp_path_factory.mktemp("serve"), records / "storm-faults"
    with (
        Influxd(folder / "influxd", auth=("admin", "influx-secret"), max_row_limit=500) as influxd,
        Receiver() as webhook,
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.setenv("SHMFLOW_INFLUX_USER", "admin")
        patch.setenv("SHMFLOW_INFLUX_PASSWORD", "influx-secret")
        patch.setenv("SHMFLOW_WEBHOOK_URL", f"{webhook.url}/hook-secret")
        patch.setenv("SHMFLOW_WEBHOOK_TOKEN", "token-secret")
        patch.setenv("SHMFLOW_HEARTBEAT_URL", f"{webhook.url}/beat-secret")
        url, path = influxd.new_database(), storm / "bridge.yaml"
        pace = ["--monitor-every", 20, "--watch-every", 20]
        service = Service(folder, path, "--store", url, *pace)
        try:
            yield SimpleNamespace(
                folder=folder,
                files=storm / "records",
                path=path,
                bridge=load_bridge(path),
                url=url,
                webhook=webhook,
                service=service,
            )
        finally:
            service.kill()


@pytest.fixture(scope="module")
def served(setting):
    """It is killed during its first run and restarted, and only then does the storm come."""
    service, store = setting.service, ["--store", setting.url]
    with lock("monitor", setting.bridge.name):
        service.start()
        service.until(lambda: service.runs("monitor", "RUNNING"))
        service.kill()
    service.start()
    service.until(lambda: service.runs("monitor", "COMPLETED"))
    assert shmflow("replay", setting.path, setting.files, *store, "--speed", 2000).status == 0
    with open_store(setting.url) as opened:
        service.until(lambda: not pending_windows(opened, setting.bridge))
    done = len(service.runs("monitor", "COMPLETED"))
    service.until(
        lambda: len(service.runs("monitor", "COMPLETED")) > done and setting.webhook.beats
    )
    # Idle runs would only take the processor from the tests.
    for flow in ("monitor", "watch"):
        pause = f"{service.api}/deployments/{service.deployment(flow)['id']}/pause_deployment"
        service.until(lambda pause=pause: httpx.post(pause, timeout=60).is_success)
    return setting


def test_scheduled_runs_give_the_results_of_the_embedded_store(served):
    embedded = served.folder / "embedded"
    assert shmflow("run", served.path, served.files, "--store", embedded).status == 0
    with open_store(embedded) as expected, open_store(served.url) as found:
        assert tables(found, served.bridge) == tables(expected, served.bridge)
    runs = served.service.runs("monitor", "COMPLETED")
    with_findings = {one["flow_run_id"] for one in served.service.read("artifacts")}
    assert any(run["auto_scheduled"] for run in runs if run["id"] in with_findings)


def test_the_webhook_hears_of_each_alert_once(served):
    alerts = shmflow("export", served.path, "alerts", "--store", served.url).table()
    assert set(alerts["rule"]) == {"stale", "vortex", "sensor", "frequency"}
    expected = [("firing", *one) for one in alerts[["rule", "target"]].values]
    expected += [("resolved", *one) for one in alerts.dropna()[["rule", "target"]].values]
    assert sorted(served.webhook.told()) == sorted(expected)


def test_the_run_that_was_killed_does_not_hold_its_slot(served):
    assert served.service.runs("monitor", "CRASHED")
    for flow in ("monitor", "watch", "reprocess"):
        assert served.service.deployment(flow)["global_concurrency_limit"]["limit"] == 1


def test_status_shows_lag_alerts_and_connections(served):
    outcome = shmflow("status", served.path, "--store", served.url, "--json")
    answer = json.loads(outcome.out)
    bridge = answer["bridges"]["long-span"]
    assert (outcome.status, answer["prefect"], bridge["store"]) == (0, "connected", "connected")
    assert (bridge["owed"], bridge["undelivered"]) == (0, 0)
    assert bridge["age"]["data"] > 86_400
    assert {one["target"] for one in bridge["alerts"]} == {"all", "T1", "acc2_z_left"}
    assert "secret" not in outcome.out


def test_reprocessing_on_demand_writes_a_report_and_pages_nobody(served):
    service, told = served.service, len(served.webhook.notices)
    nightly = service.deployment("reprocess")
    assert nightly["schedules"][0]["schedule"]["cron"] == "15 2 * * *"
    address = f"{service.api}/deployments/{nightly['id']}/create_flow_run"
    # A busy server may refuse, and the wait below would then be for nothing.
    service.until(lambda: httpx.post(address, json={}, timeout=60).is_success)
    service.until(lambda: service.runs("reprocess", "COMPLETED"))
    (report,) = shmflow("export", served.path, "events", "--store", served.url).table()["report"]
    assert "acc2_z_left" in Path(report).read_text()
    assert "influx-secret" not in Path(report).read_text()
    assert {one["description"] for one in service.read("artifacts")} == {"Findings", "Wind event"}
    assert len(served.webhook.notices) == told


def test_no_secret_is_in_a_log_a_parameter_or_an_artifact(served):
    kinds = ("logs", "flow_runs", "task_runs", "deployments", "artifacts")
    kept = [served.service.read(kind) for kind in kinds]
    assert all(kept)
    assert "-secret" not in json.dumps(kept) + served.service.log()


def test_a_dask_cluster_gives_the_results_of_a_serial_run(
    served, store, bridge, bridge_path, blocks, undisturbed, tmp_path, monkeypatch
):
    from distributed import LocalCluster

    monkeypatch.setenv("PREFECT_API_URL", served.service.api)
    feed(store, bridge, blocks)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        options = ["--store", tmp_path / "store", "--dask", cluster.scheduler_address]
        subprocess.run([sys.executable, "-m", "shmflow", "run", bridge_path, *options], check=True)
    assert tables(store, bridge) == undisturbed
    assert served.service.runs("backfill", "COMPLETED")


def test_prefect_yaml_deploys_the_three_flows(served, tmp_path):
    site = {"BRIDGE": str(served.path), "STORE": served.url, "REPORTS": str(tmp_path)}
    environment = os.environ | {f"SHMFLOW_{name}": value for name, value in site.items()}
    environment |= {"PREFECT_API_URL": served.service.api, "DO_NOT_TRACK": "1"}
    httpx.post(f"{served.service.api}/work_pools/", json={"name": "shmflow", "type": "process"})
    plan = Path(__file__).resolve().parents[2] / "deploy/prefect.yaml"
    command = [sys.executable, "-m", "prefect", "--no-prompt", "deploy", "--all", "--prefect-file"]
    subprocess.run([*command, plan], env=environment, cwd=tmp_path, check=True)
    deployed = served.service.read("deployments", work_pools={"name": {"any_": ["shmflow"]}})
    assert [one["parameters"]["store"] for one in deployed] == [served.url] * 3


def test_it_stops_cleanly(served):
    served.service.process.terminate()
    assert served.service.process.wait() == 0
    assert served.service.log().endswith("Stopped.\n")
    assert "Traceback" not in served.service.log()
    assert not served.service.listening()
