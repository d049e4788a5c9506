"""A webhook on loopback that keeps what it is sent."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Receiver:
    """Answers with ``status``. ``notices`` holds those that it accepted."""

    def __init__(self):
        self.status, self.notices, self.refused, self.headers, self.beats = 200, [], [], [], []
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                (receiver.notices if receiver.status == 200 else receiver.refused).append(body)
                receiver.headers.append(self.headers)
                self.answer(receiver.status)

            def do_GET(self):
                receiver.beats.append(self.path)
                self.answer(200)

            def answer(self, status):
                self.send_response(status)
                self.send_header("Content-Length", "0")
                self.end_headers()

            def log_message(self, *arguments):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._server.shutdown()
        self._server.server_close()

    def told(self, rule=None):
        """Each notice as (event, rule, target), or as (event, target) for one rule."""
        every = [(one["event"], one["rule"], one["target"]) for one in self.notices]
        return [(event, target) for event, its, target in every if its == rule] if rule else every
