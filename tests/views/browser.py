"""Headless Chromium, driven through its DevTools pipe, so that no port is opened."""

import json
import os
import select
import subprocess
from contextlib import contextmanager

_TIMEOUT = 90
_FLAGS = (
    "--headless",
    "--no-sandbox",
    "--disable-gpu",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--hide-scrollbars",
    "--remote-debugging-pipe",
)


class Browser:
    def __init__(self, program, profile):
        # Chromium reads descriptor 3 and writes descriptor 4.
        shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        self.process = subprocess.Popen(
            [*shell, program, *_FLAGS, f"--user-data-dir={profile}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.unread, self.events, self.count, self.session = b"", [], 0, {}
        self._new_tab()

    @contextmanager
    def another_tab(self):
        """Leaves the page that other tests share as it is."""
        shared = self.session, self.events
        self.session, self.events = {}, []
        self._new_tab()
        try:
            yield
        finally:
            self.session, self.events = shared

    def _new_tab(self):
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        # Far from UTC, so that a time shown in the reader's zone would be noticed.
        self.call("Emulation.setTimezoneOverride", timezoneId="Asia/Hong_Kong")

    def call(self, method, **params):
        self.count += 1
        message = {"id": self.count, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        self.process.stdin.flush()
        while (reply := self._receive()).get("id") != self.count:
            pass
        assert "error" not in reply, reply
        return reply["result"]

    def _receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], _TIMEOUT)[0], "Chromium hangs"
            chunk = os.read(self.process.stdout.fileno(), 1 << 20)
            assert chunk, "Chromium has ended"
            self.unread += chunk
        text, _, self.unread = self.unread.partition(b"\0")
        message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def open(self, path, width=1240):
        size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": width < 600}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.call("Emulation.setTouchEmulationEnabled", enabled=width < 600)
        self.events.clear()
        self.call("Page.navigate", url=path if isinstance(path, str) else path.as_uri())
        while not self._seen("Page.loadEventFired"):
            self._receive()

    def evaluate(self, script):
        reply = self.call(
            "Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def point_at(self, selector, across, down):
        """Move the mouse to a place in an element, given as shares of its size."""
        box = self.evaluate(
            f"""{{const element = document.querySelector('{selector}');
            element.scrollIntoView({{block: 'center'}});
            element.getBoundingClientRect().toJSON()}}"""
        )
        x, y = box["x"] + across * box["width"], box["y"] + down * box["height"]
        self.call("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)
        self.evaluate("new Promise((done) => setTimeout(done, 200))")

    def _seen(self, method):
        return [event["params"] for event in self.events if event["method"] == method]

    def complaints(self):
        """Uncaught exceptions, and whatever the page or the browser wrote to the console."""
        self.evaluate("new Promise((done) => setTimeout(done, 50))")
        logged = [one for one in self._seen("Log.entryAdded") if one["entry"]["level"] != "verbose"]
        return (
            self._seen("Runtime.exceptionThrown") + self._seen("Runtime.consoleAPICalled") + logged
        )

    def requests(self):
        urls = [event["request"]["url"] for event in self._seen("Network.requestWillBeSent")]
        return [url for url in urls if not url.startswith(("data:", "blob:"))]

    def close(self):
        # Chromium ends by itself when its pipe is closed.
        self.process.stdin.close()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.process.stdout.close()
