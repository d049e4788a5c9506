"""A real InfluxDB 1.x server for tests, on loopback ports and in a folder of its own."""

import itertools
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

import httpx
import pytest

UNPACKED = Path(__file__).resolve().parents[1] / ".influxdb" / "usr" / "bin" / "influxd"
"""Where ``make test`` leaves the program when it cannot be installed."""

_CONFIGURATION = """\
reporting-enabled = false
reporting-disabled = true
bind-address = "127.0.0.1:{rpc_port}"
[meta]
dir = "{folder}/meta"
[data]
dir = "{folder}/data"
wal-dir = "{folder}/wal"
query-log-enabled = false
{data_settings}
[monitor]
store-enabled = false
[http]
bind-address = "127.0.0.1:{port}"
log-enabled = false
auth-enabled = {auth}
max-row-limit = {max_row_limit}
"""


def find_influxd():
    """The program's path. Skips the test where there is none."""
    program = shutil.which("influxd") or shutil.which(UNPACKED)
    if program is None:
        pytest.skip("influxd is absent: install Debian's influxdb package")
    return program


def _free_ports():
    with socket.socket() as first, socket.socket() as second:
        first.bind(("127.0.0.1", 0))
        second.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


class Influxd:
    """Runs within a ``with`` block. ``auth`` is an administrator's name and password."""

    def __init__(self, folder, *, auth=None, max_row_limit=0, data_settings=""):
        self._program = find_influxd()
        self._folder = Path(folder)
        self._folder.mkdir(parents=True, exist_ok=True)
        self._process = None
        self._numbers = itertools.count(1)
        self.auth = auth
        self.port, rpc_port = _free_ports()
        self.url = f"http://127.0.0.1:{self.port}"
        self._http = httpx.Client(base_url=self.url, auth=auth, trust_env=False, timeout=60)
        (self._folder / "influxdb.conf").write_text(
            _CONFIGURATION.format(
                folder=self._folder,
                port=self.port,
                rpc_port=rpc_port,
                auth=str(auth is not None).lower(),
                max_row_limit=max_row_limit,
                data_settings=data_settings,
            )
        )

    def __enter__(self):
        self.start()
        if self.auth:
            user, password = self.auth
            self.query(f"CREATE USER \"{user}\" WITH PASSWORD '{password}' WITH ALL PRIVILEGES")
        return self

    def __exit__(self, *exception):
        self.kill()
        self._http.close()

    def start(self):
        """Start on the same port and data as before, unless running, and wait for an answer."""
        if self._process is not None:
            return
        # Variables of these names would override the addresses in the file.
        environment = {k: v for k, v in os.environ.items() if not k.startswith("INFLUXDB_")}
        with (self._folder / "log").open("ab") as log:
            self._process = subprocess.Popen(
                [self._program, "run", "-config", self._folder / "influxdb.conf"],
                stdout=log,
                stderr=log,
                env=environment,
            )
        self._wait_until_ready()

    def stop(self):
        """Shut down in good order."""
        if self._process is not None:
            self._process.terminate()
            self._process.wait()
            self._process = None

    def kill(self):
        """Stop at once, as in a power cut."""
        if self._process is not None:
            self._process.kill()
        self.stop()

    def new_database(self):
        """The store URL of a new, empty database."""
        name = f"test_{next(self._numbers)}"
        self.query(f"CREATE DATABASE {name}")
        return f"{self.url}/{name}"

    def query(self, statement, database=""):
        """The series that one statement gives. ``database`` is a name or a store URL."""
        form = {"q": statement, "db": database.rpartition("/")[2], "epoch": "ns"}
        reply = self._http.post("/query", data=form)
        assert reply.status_code == 200, reply.text
        (result,) = reply.json()["results"]
        assert "error" not in result, result
        return result.get("series", [])

    def write(self, lines, database, retention_policy=""):
        """Write line protocol, as other software would."""
        place = {"db": database.rpartition("/")[2], "rp": retention_policy}
        reply = self._http.post("/write", params=place, content="\n".join(lines))
        assert reply.status_code == 204, reply.text

    def _wait_until_ready(self):
        deadline = time.monotonic() + 60
        while self._process.poll() is None and time.monotonic() < deadline:
            try:
                self._http.get("/ping")
                return
            except httpx.TransportError:
                time.sleep(0.02)
        self.kill()
        raise RuntimeError(f"influxd did not start:\n{(self._folder / 'log').read_text()[-2000:]}")
