"""A loopback relay before the tests' InfluxDB: it records requests, and fails as a link would."""

import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import httpx


@dataclass
class Request:
    path: str
    headers: dict
    body: bytes
    reply: bytes = b""

    @property
    def writes(self):
        return self.path.startswith("/write")

    @property
    def statements(self):
        return [] if self.writes else parse_qs(self.body.decode())["q"][0].split(";")


class Relay:
    """``answer`` takes a request and gives a status and a body, or None to drop the connection."""

    def __init__(self, influxd):
        self.requests = []
        self.answer = self.forward
        self._http = httpx.Client(base_url=influxd.url, trust_env=False, timeout=60)
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.relay = self

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._server.shutdown()
        self._server.server_close()
        self._http.close()

    def to(self, url):
        """The same database, through the relay."""
        return f"http://127.0.0.1:{self._server.server_port}/{url.rpartition('/')[2]}"

    def forward(self, request):
        try:
            reply = self._http.post(request.path, headers=request.headers, content=request.body)
        except httpx.TransportError:
            return None
        request.reply = reply.content
        return reply.status_code, reply.content


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        request = Request(self.path, dict(self.headers), body)
        self.server.relay.requests.append(request)
        answer = self.server.relay.answer(request)
        if answer is None:
            self.close_connection = True
            return
        self.send_response(answer[0])
        self.send_header("Content-Length", str(len(answer[1])))
        self.end_headers()
        self.wfile.write(answer[1])

    def log_message(self, *arguments):
        pass
