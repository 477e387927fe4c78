"""A small HTTP server for reading only: bounded in clients, in the size of a request and in the time to send one."""

import io
import ipaddress
import logging
import socket
import socketserver
import sqlite3
import sys
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlsplit

log = logging.getLogger(__name__)

MOST_CLIENTS = 64
MOST_REQUEST = 16384  # bytes
PATIENCE = 10.0  # seconds to send a whole request, and to take each piece of the answer
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


class Answer(NamedTuple):
    kind: str
    body: Iterable[bytes]
    status: HTTPStatus = HTTPStatus.OK


def refusal(status: HTTPStatus, cause: str) -> Answer:
    return Answer("text/plain", [f"{cause}\n".encode()], status)


Route = Callable[[str, Mapping[str, str]], Answer]


class Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = MOST_CLIENTS

    def __init__(self, host: str, port: int, route: Route, turned_away: Callable[[], None]) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.route, self._host, self._turned_away = route, host.lower(), turned_away
        self._seats = threading.BoundedSemaphore(MOST_CLIENTS)
        super().__init__((host, port), _Handler)

    @property
    def url(self) -> str:
        return f"http://{f'[{self._host}]' if ':' in self._host else self._host}:{self.server_address[1]}/"

    def is_us(self, header: str) -> bool:
        """Any other name may be a stranger's, pointed at us so that their page can read ours (DNS rebinding)."""
        try:
            name = urlsplit(f"//{header}").hostname or ""
            return "@" not in header and (name in ("localhost", self._host) or bool(ipaddress.ip_address(name)))
        except ValueError:
            return False

    def process_request(self, request: Any, client_address: Any) -> None:
        if self._seats.acquire(blocking=False):
            super().process_request(request, client_address)
            return
        self._turned_away()
        with suppress(OSError):
            request.send(b"HTTP/1.0 503 Service Unavailable\r\nRetry-After: 1\r\n\r\n", socket.MSG_DONTWAIT)
        self.shutdown_request(request)

    def process_request_thread(self, request: Any, client_address: Any) -> None:
        try:
            super().process_request_thread(request, client_address)
        finally:
            self._seats.release()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(error := sys.exception(), OSError):  # that is a client that left
            log.warning("a request failed: %r", error)


class _Handler(BaseHTTPRequestHandler):
    server: Server

    def handle(self) -> None:
        head, deadline = b"", time.monotonic() + PATIENCE
        while b"\n\r\n" not in head and b"\n\n" not in head:
            if len(head) >= MOST_REQUEST:
                self.wfile.write(b"HTTP/1.0 431 Request Header Fields Too Large\r\n\r\n")
                return
            self.connection.settimeout(max(deadline - time.monotonic(), 0.001))
            if not (more := self.connection.recv(MOST_REQUEST - len(head))):
                return
            head += more
        self.connection.settimeout(PATIENCE)
        self.rfile.close()
        self.rfile = io.BytesIO(head)
        self.handle_one_request()

    def do_GET(self) -> None:
        answer = self._answer()
        self.send_response(answer.status)
        for name, value in {"Content-Type": f"{answer.kind}; charset=utf-8", **_HEADERS}.items():
            self.send_header(name, value)
        if isinstance(answer.body, list):
            self.send_header("Content-Length", str(sum(map(len, answer.body))))
        self.end_headers()
        for piece in answer.body:
            self.wfile.write(piece)

    def _answer(self) -> Answer:
        if not self.server.is_us(self.headers.get("Host", "")):
            return refusal(HTTPStatus.MISDIRECTED_REQUEST, "use the centre's address, or the name given to --listen")
        path, _, query = self.path.partition("?")
        if path != "/" and self.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
            return refusal(HTTPStatus.FORBIDDEN, "another site's page may not ask")
        try:
            return self.server.route(path, dict(parse_qsl(query)))
        except sqlite3.Error as error:
            return refusal(HTTPStatus.SERVICE_UNAVAILABLE, f"the history cannot be read: {error}")

    def version_string(self) -> str:
        return "crosswalk"

    def log_message(self, format: str, *args: Any) -> None:
        """Pages ask twice a second."""
