"""The live page's HTTP server. It listens on loopback, and never maps an address to a file."""

import json
import secrets
from collections.abc import Mapping
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import TCPServer
from typing import Any
from urllib.parse import parse_qs

from ...graph import InputError
from ..pages import render
from . import answers
from .session import Session

MAX_REQUEST_BYTES = 100_000
LONG_POLL_SECONDS = 20


class LiveServer(ThreadingHTTPServer):
    def __init__(self, session: Session, port: int = 0) -> None:
        self.session, self.token = session, secrets.token_urlsafe(24)
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            cause = f"port {port} cannot be used: {error.strerror}."
            raise InputError(cause, "Choose another with --port, or leave that out.") from None
        self.port = self.server_address[1]

    def server_bind(self) -> None:
        TCPServer.server_bind(self)  # HTTPServer's own looks up the host's name, which can take seconds.

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}/?token={self.token}"


class _Handler(BaseHTTPRequestHandler):
    """GET / gives the page, whole. All that the page then asks or tells is a POST of JSON."""

    server: LiveServer  # pyright: ignore[reportIncompatibleVariableOverride]
    timeout = 30

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged, since the token is in them."""

    def handle(self) -> None:
        with suppress(ConnectionError):  # The page was closed.
            super().handle()

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        if not self._admits(parse_qs(query).get("token", [""])[0]):
            return
        if path != "/":
            self._send(HTTPStatus.NOT_FOUND, "There is no such page.")
            return
        nonce = secrets.token_urlsafe(16)
        self._send(HTTPStatus.OK, render("live.html", nonce=nonce), "text/html", nonce)

    def do_POST(self) -> None:
        if not self._admits(self.headers.get("X-Token", "")):
            return
        try:
            answer, status = _answer(self.server.session, self.path, self._read()), HTTPStatus.OK
        except InputError as error:
            problem = error.problems[0]
            answer, status = {"error": f"{problem.cause} {problem.mend}".strip()}, HTTPStatus.BAD_REQUEST
        self._send(status, json.dumps(answer or {}, allow_nan=False), "application/json")

    def _admits(self, token: str) -> bool:
        # Another site can make its own name lead here, but then the browser sends that name as the host.
        hosts = [f"{name}:{self.server.port}" for name in ("127.0.0.1", "localhost")]
        host = self.headers.get("Host", "")
        is_ours = host in hosts and self.headers.get("Origin", f"http://{host}") == f"http://{host}"
        if is_ours and secrets.compare_digest(token.encode(errors="replace"), self.server.token.encode()):
            return True
        self._send(HTTPStatus.FORBIDDEN, "Open the whole address that `battflow serve` printed.")
        return False

    def _read(self) -> Mapping[str, Any]:
        with suppress(ValueError, RecursionError):
            length = int(self.headers.get("Content-Length", ""))
            if 0 <= length <= MAX_REQUEST_BYTES and isinstance(request := json.loads(self.rfile.read(length)), dict):
                return request
        raise InputError(f"a request is a JSON object of at most {MAX_REQUEST_BYTES:,} bytes.")

    def _send(self, status: HTTPStatus, text: str, kind: str = "text/plain", nonce: str = "") -> None:
        body = text.encode(errors="replace")
        policy = "default-src 'none'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
        if nonce:
            policy += f"; script-src 'nonce-{nonce}'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'"
        headers = {
            "Content-Type": f"{kind}; charset=utf-8",
            "Content-Length": str(len(body)),
            "Content-Security-Policy": policy,
            "Cache-Control": "no-store",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
        }
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)


def _answer(session: Session, path: str, request: Mapping[str, Any]) -> dict[str, Any] | None:
    def field(name: str, kind: Any, default: Any = None, of: Any = object) -> Any:
        value = request.get(name, default)
        if not isinstance(value, kind) or (isinstance(value, list) and not all(isinstance(v, of) for v in value)):
            raise InputError(f"the request's {name} is not of the right kind.")
        return value

    match path:
        case "/state":
            session.wait(field("after", int, -1), LONG_POLL_SECONDS)
            return answers.state(session)
        case "/drawing":
            return answers.drawing(session, field("open", list, [], str), field("close", list, [], str))
        case "/block":
            return answers.block(session, field("path", str))
        case "/plots":
            return answers.plots(session, _window(field("window", list | None, None, int | float)))
        case "/set":
            return session.set_values(field("values", dict), field("dragging", bool, False))
        case "/case":
            return session.set_case(field("case", str | None))
        case "/watch":
            return session.set_watched(field("signals", list, [], str))
        case "/cancel":
            return session.cancel()
        case "/rerun":
            return session.rerun()
    raise InputError("there is no such request.")


def _window(times: list[float] | None) -> tuple[float, float] | None:
    if times is not None and not (len(times) == 2 and -1e300 < times[0] < times[1] < 1e300):
        raise InputError("a window is its first and its last time.")
    return (times[0], times[1]) if times else None
