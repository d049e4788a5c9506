"""``shmflow serve`` as a process of its own, with the Prefect server that it starts."""

import os
import signal
import socket
import subprocess
import sys
import time

import httpx


def wait_for(condition, explain=str):
    """The deadline only ends a test that would hang."""
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline, explain()
        time.sleep(0.5)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Service:
    def __init__(self, folder, *arguments):
        self.folder, self.port, self.process = folder, free_port(), None
        self.api = f"http://127.0.0.1:{self.port}/api"
        self._arguments = [*arguments, "--prefect-port", self.port]

    def start(self):
        command = [sys.executable, "-m", "shmflow", "serve", *map(str, self._arguments)]
        starts = self.log().count("Serving")
        with (self.folder / "serve.log").open("a") as log:
            self.process = subprocess.Popen(
                command, stdout=log, stderr=log, cwd=self.folder, start_new_session=True
            )
        self.until(lambda: self.log().count("Serving") > starts)

    def until(self, condition):
        def checked():
            assert self.process.poll() is None, self.log()
            return condition()

        return wait_for(checked, self.log)

    def log(self):
        path = self.folder / "serve.log"
        return path.read_text() if path.exists() else ""

    def read(self, kind, **filters):
        """Prefect's records of one kind."""
        reply = httpx.post(f"{self.api}/{kind}/filter", json=filters, timeout=60)
        return reply.raise_for_status().json()

    def runs(self, flow, state):
        return self.read(
            "flow_runs",
            flows={"name": {"any_": [f"shmflow-{flow}"]}},
            flow_runs={"state": {"type": {"any_": [state]}}},
        )

    def deployment(self, flow):
        (found,) = self.read("deployments", flows={"name": {"any_": [f"shmflow-{flow}"]}})
        return found

    def listening(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def kill(self):
        """With its runs, as a power cut would. Its server then stops by itself."""
        if self.process and self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
        wait_for(lambda: not self.listening())
