"""Phones that stall and browsers that keep their connections hold up nobody."""

import http.client
import socket
from contextlib import ExitStack, closing

import pytest

from tests.deploy.processes import PATIENCE_SECONDS
from tests.deploy.running_app import App

POST = "POST {} HTTP/1.1\r\nHost: mobmc\r\nContent-Type: application/json\r\nContent-Length: 900\r\n\r\n"
HALF_SENT = {
    "nothing": "",
    "headers": "GET / HTTP/1.1\r\nHost: mobmc\r\nUser-Ag",
    "body": POST.format("/api/headline") + '{"request": ',
    "body that no route reads": POST.format("/healthz") + "{",
}


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with App(data_dir=tmp_path_factory.mktemp("data"), job_workers=0) as running:
        yield running


@pytest.mark.parametrize("stalled_in", HALF_SENT)
def test_stalled_requests_hold_up_nobody(app, stalled_in):
    """More of them than the server has threads. They are still open when the next visitor has been served."""
    with ExitStack() as stack:
        phones = [stack.enter_context(socket.create_connection(("127.0.0.1", app.port))) for _ in range(200)]
        for phone in phones:
            phone.sendall(HALF_SENT[stalled_in].encode())
        app.check_pages()
        for phone in phones:
            with pytest.raises(BlockingIOError):
                phone.recv(1, socket.MSG_DONTWAIT)


def test_a_hundred_browsers_keep_six_connections_each(app):
    with ExitStack() as stack:
        connections = []
        for _ in range(600):
            connection = http.client.HTTPConnection("127.0.0.1", app.port, timeout=PATIENCE_SECONDS)
            stack.enter_context(closing(connection)).request("GET", "/assets/js/dom.js")
            assert connection.getresponse().read()
            connections.append(connection)
        connections[0].request("GET", "/assets/js/dom.js")
        assert connections[0].getresponse().status == 200
