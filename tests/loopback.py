"""A web server on loopback that serves files and receives notifications."""

import hashlib
import json
import threading
import time
from base64 import b64encode
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Site(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.host = f"127.0.0.1:{self.server_port}"
        self.files, self.answers, self.messages = {}, [], []
        self.login = self.fault = self.modified = None


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def answer(self, status, **headers):
        self.server.answers.append(status)
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()

    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if not self.server.fault:
            self.server.messages.append(message)
        self.answer(500 if self.server.fault else 200, Content_Length=0)

    def do_GET(self):
        site = self.server
        body = site.files.get(self.path, site.files.get(self.path.partition("?")[0]))
        if site.login and self.headers["Authorization"] != f"Basic {b64encode(site.login.encode()).decode()}":
            return self.answer(401)
        if body is None:
            return self.answer(404)
        tag = f'"{hashlib.sha256(body).hexdigest()}"'
        if self.headers["If-None-Match"] == tag or (self.headers["If-Modified-Since"] or 0) == site.modified:
            return self.answer(304)
        version = {"Last_Modified": site.modified} if site.modified else {"ETag": tag}
        self.answer(200, **version, **({} if site.fault == "no length" else {"Content_Length": len(body)}))
        with suppress(ConnectionError):
            for byte in body[:40] if site.fault == "slow" else ():
                self.wfile.write(bytes([byte]))
                time.sleep(0.05)
            self.wfile.write(body[: len(body) // 2] if site.fault == "cut off" else body)


@contextmanager
def serving():
    with Site() as site:
        threading.Thread(target=site.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield site
        finally:
            site.shutdown()
