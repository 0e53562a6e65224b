"""A LibreTranslate server on loopback, which notes what it is asked and answers as it is told."""

import json
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread


def shout(texts):
    return [text.upper() for text in texts]


def well(fields):
    return 200, {"translatedText": shout(fields["q"])}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.reply(200, [{"code": code} for code in ("en", "zh-Hant", "zh-Hans", "pt", "pt-BR")])

    def do_POST(self):
        fields = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.asked.append(fields | {"path": self.path, "headers": self.headers})
        self.server.batches.append(fields["q"])
        self.reply(*self.server.answer(fields))

    def reply(self, status, body, location=""):
        with suppress(OSError):  # the client may have given up
            self.send_response(status)
            self.send_header("Location", location)
            self.end_headers()
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *_):
        pass


@contextmanager
def mock_engine(answer=well):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answer = answer
        server.asked = []
        server.batches = []
        server.address = f"http://127.0.0.1:{server.server_port}"
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
