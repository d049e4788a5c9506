"""Find a Prefect server, or start one on loopback. This must happen before Prefect is imported."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import httpx

from shmflow.errors import ShmflowError
from shmflow.pipeline.locks import state_folder

_STARTUP_SECONDS, _SHUTDOWN_SECONDS = 240, 30
# A run every minute would otherwise fill the disk.
_VACUUM = {"PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs"}
_KEPT = {"PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": "P14D"}
# The server stops when its standard input closes, as it does even if the service is killed.
_SERVER = """
import os, signal, sys, threading
from prefect.cli import app

def stop_with_parent():
    sys.stdin.read()
    os.kill(os.getpid(), signal.SIGTERM)

threading.Thread(target=stop_with_parent, daemon=True).start()
app()
"""


def answers(address: str) -> bool:
    try:
        return httpx.get(f"{address.rstrip('/')}/health", timeout=5).status_code in (200, 401, 403)
    except (httpx.HTTPError, httpx.InvalidURL):
        return False


def local_address() -> str | None:
    """Of the server that a running service has started."""
    return _address_file().read_text() if _address_file().exists() else None


@contextmanager
def prefect_server(address: str | None, port: int) -> Iterator[str]:
    """Points Prefect at the server at ``address``, or at a local one that lasts as long as this."""
    # Until Prefect takes over the signal, it must unwind this block, as Ctrl-C does.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    if address:
        if "@" in address:
            raise ShmflowError(
                "keep the password out of the Prefect address. Set PREFECT_API_AUTH_STRING."
            )
        if not answers(address):
            raise ShmflowError(f"no Prefect server answers at {address}. Its address ends in /api.")
        os.environ["PREFECT_API_URL"] = address
        yield address
        return
    address = os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    os.environ.setdefault("PREFECT_HOME", str(state_folder() / "prefect"))
    with _local_server(port, address):
        _address_file().write_text(address)
        try:
            yield address.removesuffix("/api")
        finally:
            _address_file().unlink(missing_ok=True)


def _address_file() -> Path:
    return state_folder() / "prefect-address"


@contextmanager
def _local_server(port: int, address: str) -> Iterator[None]:
    _require_free(port)
    log = state_folder() / "prefect-server.log"
    command = [sys.executable, "-c", _SERVER, "server", "start", "--host", "127.0.0.1"]
    # By default it copies its pages to where it is installed, which may be read-only.
    pages = {"PREFECT_SERVER_UI_STATIC_DIRECTORY": str(state_folder() / "prefect-ui")}
    with log.open("w") as output:
        # In a session of its own, so that Ctrl-C stops the runs before it stops their server.
        server = subprocess.Popen(
            [*command, "--port", str(port)],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.STDOUT,
            env=_VACUUM | _KEPT | pages | dict(os.environ),
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + _STARTUP_SECONDS
        while not answers(address):
            if server.poll() is not None or time.monotonic() > deadline:
                raise ShmflowError(f"the Prefect server did not start. See {log}.")
            time.sleep(0.5)
        yield
    finally:
        server.terminate()
        try:
            server.wait(_SHUTDOWN_SECONDS)
        except subprocess.TimeoutExpired:
            server.kill()


def _require_free(port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        raise ShmflowError(
            f"port {port} is in use. Give another --prefect-port, or --prefect-url to use that one."
        ) from None
