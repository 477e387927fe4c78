"""The web server's guards, on a server of our own."""

import socket
import threading
from contextlib import ExitStack, suppress

import pytest

from edge.centre import server as server_module
from edge.centre.database import writing
from edge.centre.fleet import Fleet
from edge.centre.metrics import Counts
from edge.centre.routes import Routes
from tools.standins.server import until


@pytest.fixture
def served(tmp_path, monkeypatch):
    monkeypatch.setattr(server_module, "MOST_CLIENTS", 4)
    monkeypatch.setattr(server_module, "PATIENCE", 60)
    counts = Counts()
    routes = Routes(tmp_path / "h", Fleet(['a"\\b']), counts)
    with writing(tmp_path / "h"), server_module.Server("127.0.0.1", 0, routes, counts.turn_away) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server.server_address, counts
        server.shutdown()


def ask(address, request):
    with socket.create_connection(address, 60) as link, link.makefile("rb") as answer, suppress(ConnectionError):
        link.sendall(request.encode())
        return answer.read().decode()
    return ""


def get(address, path="/", host="localhost", more=""):
    return ask(address, f"GET {path} HTTP/1.1\r\nHost: {host}\r\n{more}\r\n")


@pytest.mark.parametrize(
    ("path", "host", "more", "status"),
    [
        ("/", "LOCALHOST:8080", "", 200),
        ("/page.js", "[::1]:8080", "", 200),
        ("/", "127.0.0.1", "Sec-Fetch-Site: cross-site\r\n", 200),
        ("/hours.csv", "127.0.0.1", "Sec-Fetch-Site: cross-site\r\n", 403),
        ("/metrics", "rebound.example", "", 421),
        ("/metrics", "127.0.0.1.rebound.example", "", 421),
        ("/metrics", "", "", 421),
        ("/../page.js", "localhost", "", 404),
        ("/runs.csv", "localhost", "", 404),
        ("/hours.csv?site=nobody", "localhost", "", 404),
        ("/hours.csv?hours=-1", "localhost", "", 400),
        ("/page/units?page=%C2%B2", "localhost", "", 400),
    ],
)
def test_who_may_ask_for_what(served, path, host, more, status):
    assert get(served[0], path, host, more).startswith(f"HTTP/1.0 {status}")


def test_nothing_can_be_written_and_a_long_request_is_cut_off(served):
    assert ask(served[0], "POST / HTTP/1.1\r\nHost: localhost\r\n\r\n").startswith("HTTP/1.0 501")
    assert ask(served[0], "GET /".ljust(server_module.MOST_REQUEST, "a")).startswith("HTTP/1.0 431")


def test_a_request_that_never_ends_is_dropped(served, monkeypatch):
    monkeypatch.setattr(server_module, "PATIENCE", 0.05)
    assert ask(served[0], "GET / HTTP/1.1\r\n") == ""


def test_clients_beyond_the_limit_are_turned_away_and_counted(served):
    address, counts = served
    with ExitStack() as stack:
        for _ in range(4):
            stack.enter_context(socket.create_connection(address))
        assert (ask(address, "")[:12], counts.turned_away) == ("HTTP/1.0 503", 1)
    until(lambda: get(address).startswith("HTTP/1.0 200"))


def test_a_name_stays_one_label_in_the_metrics(served):
    assert '\ncrosswalk_unit_up{site="a\\"\\\\b"} 0\n' in get(served[0], "/metrics")
