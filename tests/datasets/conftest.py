import http.server
import threading
import time
from collections import defaultdict

import pytest

from denoisebench.datasets import downloads


class Server(http.server.ThreadingHTTPServer):
    """Serves `files`. Each request for a path first uses up one of its `mishaps`."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.files, self.mishaps, self.requests = {}, defaultdict(list), []

    def handle_error(self, *_):
        """Clients hang up on purpose."""


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path[1:]
        self.server.requests.append((name, time.monotonic()))
        if self.server.mishaps[name]:
            self.server.mishaps[name].pop(0)(self)
        elif name in self.server.files:
            self.begin(len(self.server.files[name]))
            self.wfile.write(self.server.files[name])
        else:
            self.begin(0, 404)

    def begin(self, length, status=200, retry_after=None):
        self.send_response(status)
        self.send_header("Content-Length", str(length))
        if retry_after is not None:
            self.send_header("Retry-After", retry_after)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A server of our own, an empty cache and working folder, and short pauses."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DENOISEBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for variable in ("IMAGES", "DATA", "OFFLINE"):
        monkeypatch.delenv(f"DENOISEBENCH_{variable}", raising=False)
    monkeypatch.setattr(downloads, "PAUSE_SECONDS", (0.01, 0.01, 0.01))
    with Server() as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()
