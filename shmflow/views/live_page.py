"""A current copy of each bridge's report, on a loopback port."""

import hashlib
import json
import re
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from html import escape
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from shmflow.bridge import Bridge
from shmflow.clock import SECOND, WINDOW
from shmflow.errors import ShmflowError
from shmflow.store import Store
from shmflow.views.events import file_name
from shmflow.views.report.page import render_page
from shmflow.views.results import load_results

HOURS_SHOWN = 72

Opener = Callable[[], AbstractContextManager[tuple[Store, Bridge]]]
Now = Callable[[Store, Bridge], tuple[str, str]]
"""A bridge's state at this moment: a level as findings have, and a sentence."""

_Reply = tuple[HTTPStatus, str, str]
_HTML, _JSON = "text/html", "application/json"
_LOCAL_NAMES = ("127.0.0.1", "localhost", "::1")


@dataclass
class LivePage:
    """It is drawn when it is asked for, and only if the results have changed."""

    opened: Opener
    now: Now
    _drawn: tuple[str, str] = ("", "")
    _start: int | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def state(self) -> dict[str, str]:
        try:
            with self.opened() as (store, bridge):
                level, text = self.now(store, bridge)
                return {"level": level, "text": text, "version": self._version(store, bridge)}
        except ShmflowError as error:
            return {"level": "unwatched", "text": f"Not known: {error}", "version": ""}

    def html(self) -> str:
        with self._lock, self.opened() as (store, bridge):
            version = self._version(store, bridge)
            if version != self._drawn[0]:
                results = load_results(store, bridge, self._start)
                if results.windows.empty:
                    raise ShmflowError(f"There are no results yet. {self.now(store, bridge)[1]}")
                self._drawn = version, render_page(results, live_version=version)
            return self._drawn[1]

    def _version(self, store: Store, bridge: Bridge) -> str:
        analysed = store.analysed_windows(bridge.name, self._start)
        earliest = max(analysed, default=0) + WINDOW - HOURS_SHOWN * 3600 * SECOND
        shown = {start: one for start, one in analysed.items() if start >= earliest}
        # A younger store is shown from its first window, so that the page has no empty lead.
        self._start = earliest if self._start or len(shown) < len(analysed) else None
        spans = [store.read_table(bridge.name, name, self._start) for name in ("alerts", "events")]
        content = repr((bridge.fingerprint, shown, [one.to_csv() for one in spans]))
        return hashlib.sha256(content.encode()).hexdigest()[:16]


@contextmanager
def serving_pages(pages: Mapping[str, LivePage], port: int) -> Iterator[str]:
    """Serves the pages, by bridge name, within the block. Gives the address."""

    class Handler(BaseHTTPRequestHandler):
        timeout = 60

        def do_GET(self) -> None:
            status, kind, text = _answer(pages, self.headers.get("Host", ""), self.path)
            body = text.encode()
            self.send_response(status)
            self.send_header("Content-Type", f"{kind}; charset=utf-8")
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Cache-Control", "no-store")
            self.end_headers()
            with suppress(ConnectionError):
                self.wfile.write(body)

        def log_message(self, *_: object, **__: object) -> None:
            """A page asks every few seconds, which would fill the service's log."""

    try:
        server = ThreadingHTTPServer(("127.0.0.1", port), Handler)
    except OSError as error:
        raise ShmflowError(f"port {port}: {error.strerror}. Give another --report-port.") from None
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.server_port}/"
    finally:
        server.shutdown()
        server.server_close()


def _answer(pages: Mapping[str, LivePage], host: str, path: str) -> _Reply:
    # Any site could otherwise read these pages, by pointing a name of its own at loopback.
    if re.sub(r":\d+$", "", host).strip("[]").lower() not in _LOCAL_NAMES:
        return HTTPStatus.FORBIDDEN, "text/plain", "Ask for this page as localhost."
    folders = {f"/{file_name(name)}": page for name, page in pages.items()}
    if len(pages) == 1:
        folders[""] = next(iter(pages.values()))
    folder, _, last = path.partition("?")[0].rpartition("/")
    if folder in folders and last == "state":
        return HTTPStatus.OK, _JSON, json.dumps(folders[folder].state())
    if folder in folders and not last:
        try:
            return HTTPStatus.OK, _HTML, folders[folder].html()
        except ShmflowError as error:
            return HTTPStatus.SERVICE_UNAVAILABLE, _HTML, _plain_page(escape(str(error)))
    if not folder and not last:
        links = (f'<p><a href="{file_name(name)}/">{escape(name)}</a>' for name in pages)
        return HTTPStatus.OK, _HTML, _plain_page("".join(links))
    return HTTPStatus.NOT_FOUND, "text/plain", "There is no such page."


def _plain_page(markup: str) -> str:
    return (
        '<!doctype html><html lang="en"><title>shmflow</title><link rel="icon" href="data:,">'
        '<meta name="viewport" content="width=device-width">'
        '<meta http-equiv="refresh" content="30">'
        f'<body style="font: 1.2rem system-ui, sans-serif; margin: 2rem">{markup}'
    )
