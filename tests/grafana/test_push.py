"""Pushing, against a mock on loopback that follows Grafana's documented API. It is not Grafana."""

import itertools
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from shmflow.clock import WINDOW
from shmflow.store import open_store
from shmflow.tables import WindowResult
from tests.grafana.client import BOARDS, MILLISECOND
from tests.support import START, shmflow

TOKEN = "glsa_s3cret"


class Handler(BaseHTTPRequestHandler):
    def answer(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"] or 0)) or "null")
        if self.headers["Authorization"] != f"Bearer {TOKEN}":
            status, reply = 401, {"message": "Invalid API key"}
        else:
            status, reply = self.server.forced or self.server.route(self.command, self.path, body)
        self.send_response(status)
        self.send_header("Location", "/login")
        self.end_headers()
        self.wfile.write((reply if isinstance(reply, str) else json.dumps(reply)).encode())

    do_GET = do_POST = do_PUT = do_DELETE = answer

    def log_message(self, *arguments):
        pass


class MockGrafana(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/grafana/"
        self.folders, self.dashboards, self.annotations, self.writes = [], {}, {}, []
        self.forced, self._ids = None, itertools.count(1)

    def route(self, method, target, body):
        address = urlsplit(target)
        self.writes += [method] if method != "GET" else []
        match method, address.path.removeprefix("/grafana/api/").split("/"):
            case "GET", ["folders"]:
                return 200, self.folders
            case "POST", ["folders"]:
                self.folders.append(body)
            case "GET", ["dashboards", "uid", uid] if uid in self.dashboards:
                return 200, {"dashboard": self.dashboards[uid]["dashboard"] | {"version": 3}}
            case "POST", ["dashboards", "db"] if body["overwrite"]:
                self.dashboards[body["dashboard"]["uid"]] = body
            case "GET", ["annotations"]:
                tags = set(parse_qs(address.query)["tags"])
                every = (one | {"id": key} for key, one in self.annotations.items())
                return 200, [one for one in every if tags <= set(one["tags"])]
            case "POST" | "PUT", ["annotations", *key]:
                self.annotations[int(key[0]) if key else next(self._ids)] = body
            case "DELETE", ["annotations", key]:
                del self.annotations[int(key)]
            case _:
                return 404, {"message": "Not found"}
        return 200, body or {}


@pytest.fixture
def grafana(monkeypatch):
    monkeypatch.setenv("SHMFLOW_GRAFANA_TOKEN", TOKEN)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with MockGrafana() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def write_events(folder, bridge, **windows):
    rows = [
        {"name": name, "start": START, "end": START + count * WINDOW, "fingerprint": revision}
        | {"baseline": 0, "current": revision == "new"}
        for name, count in windows.items()
        for revision in ("old", "new")
    ]
    with open_store(folder, create=True) as store:
        store.write_window(bridge, WindowResult(START, "new", "", {}))
        store.write_events(bridge, rows)


def marks(grafana):
    return sorted(
        (one["text"], (one["timeEnd"] - one["time"]) * MILLISECOND / WINDOW)
        for one in grafana.annotations.values()
    )


def test_a_second_push_writes_nothing(grafana, tmp_path):
    write_events(tmp_path, "<b>&tags=x", Sam=6)
    first = shmflow("grafana", "--push", grafana.url, "--store", tmp_path)
    assert (first.status, first.out) == (0, "Dashboards added: 7\nAnnotations added: 1\n")
    assert grafana.folders == [{"title": "shmflow", "uid": "shmflow"}]
    pushed = {uid: (one["folderUid"], one["dashboard"]) for uid, one in grafana.dashboards.items()}
    assert pushed == {one["uid"]: ("shmflow", one) for one in BOARDS.values()}
    assert marks(grafana) == [("&lt;b&gt;&amp;tags=x: Sam", 6)]
    assert grafana.annotations[1]["time"] == START // MILLISECOND
    grafana.writes.clear()
    second = shmflow("grafana", "--push", grafana.url, "--store", tmp_path)
    assert second.out == "Dashboards unchanged: 7\nAnnotations unchanged: 1\n"
    assert grafana.writes == []


def test_a_push_mends_its_own_and_leaves_the_rest(grafana, tmp_path):
    grafana.folders.append({"title": "shmflow", "uid": "made-by-grafana"})
    grafana.annotations[99] = {"text": "A note", "time": 0, "timeEnd": 0, "tags": ["shmflow"]}
    write_events(tmp_path / "a", "a", Sam=6, Spell=3)
    write_events(tmp_path / "b", "b", Sam=4)
    for name in "ab":
        assert shmflow("grafana", "--push", grafana.url, "--store", tmp_path / name).status == 0
    write_events(tmp_path / "a", "a", Sam=9, York=2)
    grafana.dashboards["shmflow-wind"]["dashboard"]["panels"] = []
    outcome = shmflow("grafana", "--push", grafana.url, "--store", tmp_path / "a")
    assert "Dashboards updated: 1" in outcome.out
    assert grafana.dashboards["shmflow-wind"]["dashboard"] == BOARDS["wind"]
    assert {one["folderUid"] for one in grafana.dashboards.values()} == {"made-by-grafana"}
    assert marks(grafana) == [("A note", 0), ("a: Sam", 9), ("a: York", 2), ("b: Sam", 4)]


def assert_refused(url, remedy):
    outcome = shmflow("grafana", "--push", url)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (1, "", 1)
    assert remedy in outcome.err
    assert "s3cret" not in outcome.err


@pytest.mark.parametrize(
    ("reply", "remedy"),
    [
        ((403, {"message": "Access denied"}), "role Editor"),
        ((404, "<html>\nNo"), "Check the address"),
        ((400, {"message": "Cannot save provisioned dashboard"}), "--out"),
        ((500, {"message": f"Failed\nfor {TOKEN}"}), "500 (Failed for ***). See Grafana's log"),
        ((502, "<html>A message"), "does not answer as Grafana"),
        ((200, "<html>Sign in"), "does not answer as Grafana"),
        ((200, {"other": 1}), "does not answer as Grafana"),
        ((302, ""), "redirects"),
    ],
)
def test_a_bad_answer_gives_one_line(grafana, reply, remedy):
    grafana.forced = reply
    assert_refused(grafana.url, remedy)


@pytest.mark.parametrize(
    ("token", "remedy"), [("", "is not set"), ("s3cret\nx", "Copy it"), ("wrong", "not expired")]
)
def test_a_bad_token_gives_one_line(grafana, monkeypatch, token, remedy):
    monkeypatch.setenv("SHMFLOW_GRAFANA_TOKEN", token)
    assert_refused(grafana.url, remedy)


def test_a_bad_address_gives_one_line(grafana):
    for url in (grafana.url.replace("//", "//me:s3cret@"), grafana.url[7:], "http://[", ""):
        assert_refused(url, "Write http(s)://HOST:PORT")
    grafana.shutdown()
    grafana.server_close()
    assert_refused(grafana.url, "that it is running")
