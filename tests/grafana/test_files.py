"""The generated files: that they are current, and what holds for every dashboard."""

import re
import shlex

import pytest
import yaml

from tests.grafana.client import BOARDS, ROOT, panels
from tests.support import shmflow

STORE = "https://influx.example:8086/bridges"


def texts(folder):
    return {str(one.relative_to(folder)): one.read_text() for one in folder.rglob("*.*")}


def test_the_committed_files_are_current(tmp_path, monkeypatch):
    makefile = (ROOT / "Makefile").read_text().replace("\\\n", "")
    monkeypatch.chdir(tmp_path)
    assert shmflow(*shlex.split(re.search(r"/shmflow (grafana .*)", makefile)[1])).status == 0
    for folder, count in (("dashboards", 7), ("deploy/grafana", 3)):
        assert len(texts(tmp_path / folder)) == count
        assert texts(ROOT / folder) == texts(tmp_path / folder), "run `make dashboards`"


@pytest.mark.parametrize("name", BOARDS)
def test_every_panel_has_a_description_a_unit_and_words_for_no_data(name):
    for panel in panels(BOARDS[name]).values():
        assert panel["description"].endswith(".")
        assert "$" not in panel["description"], "a name would be drawn as Markdown"
        assert panel["fieldConfig"]["defaults"]["unit"]
        assert panel["fieldConfig"]["defaults"]["noValue"]
        assert len({one["refId"] for one in panel["targets"]}) == len(panel["targets"]) > 0
        assert not any(";" in one["query"] for one in panel["targets"])


UNITS = {
    "speed|gust": "velocityms",
    "direction|yaw|inclination": "degree",
    r"intensity_.|\w*damping\w*|availability|use": "percentunit",
    r"\w*frequency\w*": "suffix: Hz",
    r"\w+_age": "s",
    "checked": "dateTimeAsIso",
    r"low|high|\w*rms|peak|mean|\w*damage": "sci",
    "largest_range|knee|cut_off": "pressurepa",
    "level|reason|verdict|cause|flags": "none string",
}


@pytest.mark.parametrize("name", BOARDS)
def test_a_panels_unit_is_that_of_each_column_that_it_draws(name):
    for panel in panels(BOARDS[name]).values():
        for query in (one["query"] for one in panel["targets"] if "alias" in one):
            column = re.findall(r'SELECT (?:\w+\()?"(\w+)"', query)[-1]
            (unit,) = (one for key, one in UNITS.items() if re.fullmatch(key, column))
            assert panel["fieldConfig"]["defaults"]["unit"] in (unit, *unit.split()), query


@pytest.mark.parametrize("name", BOARDS)
def test_panels_fill_the_grid_without_overlap(name):
    boxes = [one["gridPos"] for one in BOARDS[name]["panels"]]
    cells = [
        (box["x"] + x, box["y"] + y)
        for box in boxes
        for x in range(box["w"])
        for y in range(box["h"])
    ]
    assert sorted(cells) == [(x, y) for x in range(24) for y in range(len(cells) // 24)]


@pytest.mark.parametrize("name", BOARDS)
def test_each_dashboard_links_to_the_others_with_its_bridge(name):
    others = (one["uid"] for key, one in BOARDS.items() if key != name)
    links = {one["url"] for one in BOARDS[name]["links"]}
    assert links == {f"/d/{uid}?${{bridge:queryparam}}" for uid in others}


def test_only_ok_has_the_healthy_colour_and_no_data_reads_as_not_watched():
    defaults = panels(BOARDS["overview"])["Status of $bridge now"]["fieldConfig"]["defaults"]
    levels, nothing = (one["options"] for one in defaults["mappings"])
    colours = {one["text"]: one["color"] for one in levels.values()}
    assert len(set(colours.values())) == len(colours) == 6
    assert nothing["result"] == {"text": "NOT WATCHED", "color": colours["NOT WATCHED"]}
    assert defaults["color"] == {"mode": "fixed", "fixedColor": colours["NOT WATCHED"]}


@pytest.fixture
def provisioned(tmp_path, monkeypatch):
    for name in ("GRAFANA_INFLUX_PASSWORD", "GRAFANA_INFLUX_TOKEN", "GRAFANA_ALERT_URL"):
        monkeypatch.setenv(name, "s3cret")

    def write(*options):
        outcome = shmflow("grafana", "--store", STORE, "--out", tmp_path, *options)
        assert outcome.status == 0, outcome.err
        written = "".join(texts(tmp_path).values())
        assert "s3cret" not in written
        assert set(re.findall(r"GRAFANA_\w+", outcome.err)) == set(
            re.findall(r"GRAFANA_\w+", written)
        )
        files = [yaml.safe_load(one.read_text()) for one in tmp_path.glob("*/*.yaml")]
        assert [one["apiVersion"] for one in files] == [1, 1, 1]
        return {key: value for one in files for key, value in one.items()}

    return write


def test_the_data_source_names_its_secret(provisioned):
    (source,) = provisioned("--user", "a$b")["datasources"]
    assert f"{source['url']}/{source['jsonData']['dbName']}" == STORE
    assert source["user"] == "a$$b"
    assert source["secureJsonData"] == {"password": "$GRAFANA_INFLUX_PASSWORD"}
    (source,) = provisioned("--auth", "token")["datasources"]
    assert source["jsonData"]["httpHeaderName1"] == "Authorization"
    assert source["secureJsonData"] == {"httpHeaderValue1": "Token $GRAFANA_INFLUX_TOKEN"}
    (source,) = provisioned("--auth", "none")["datasources"]
    assert not {"user", "secureJsonData"} & set(source)


def test_by_default_grafana_pages_only_for_a_dead_service(provisioned, tmp_path):
    files = provisioned()
    (rule,) = files["groups"][0]["rules"]
    assert rule["uid"] == "shmflow-service"
    assert rule["notification_settings"]["receiver"] == files["contactPoints"][0]["name"]
    assert rule["dashboardUid"] == BOARDS["overview"]["uid"]
    assert rule["panelId"] == panels(BOARDS["overview"])["Status of $bridge now"]["id"]
    assert files["providers"][0]["options"]["path"] == str(tmp_path / "dashboards" / "shmflow")
    both = provisioned("--page-on-status", "--contact", "email")
    assert both["groups"][0]["rules"][1]["uid"] == files["deleteRules"][0]["uid"]
    assert "deleteRules" not in both
    assert both["contactPoints"][0]["receivers"][0]["settings"] == {
        "addresses": "$GRAFANA_ALERT_EMAIL"
    }
    assert "receiver" not in str(provisioned("--contact", "none"))


def test_another_data_source_is_used_throughout(provisioned, tmp_path):
    files = provisioned("--data-source", "mine")
    query = files["groups"][0]["rules"][0]["data"][0]
    uids = [files["datasources"][0]["uid"], query["datasourceUid"]]
    uids += re.findall(r'"influxdb",\s+"uid": "(.*)"', "".join(texts(tmp_path).values()))
    assert len(uids) > 50
    assert {*uids, query["model"]["datasource"]["uid"]} == {"mine"}


@pytest.mark.parametrize(
    ("store", "remedy"),
    [
        ([], "Give --store http"),
        (["--store", "folder"], "Give --store http"),
        (["--store", "http://influx.example:8086"], "HOST:PORT/DATABASE"),
        (["--store", "http://me:s3cret@influx.example/db"], "cannot hold a user"),
    ],
)
def test_a_store_that_grafana_cannot_read_is_refused(tmp_path, store, remedy):
    outcome = shmflow("grafana", *store, "--out", tmp_path)
    assert outcome.status == 1
    assert remedy in outcome.err
    assert "s3cret" not in outcome.err
    assert not texts(tmp_path)
