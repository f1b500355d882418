"""A server with all the connections that it can hold, watched by select() as on Windows."""

import http.client
import socket
import sys
from contextlib import ExitStack, closing

import pytest

from tests.deploy.processes import PATIENCE_SECONDS, Process, wait_for

# The real server around a small app. /held answers once /release has been asked for.
SERVER = """
import importlib, select, socket, sys, threading
from mobmc_web.serving import connections, web_process

def select_as_on_windows(*arguments, real=select.select):
    if max(map(len, arguments[:3])) > 512:
        raise ValueError("too many file descriptors in select()")
    return real(*arguments)

def app(environ, start_response, released=threading.Event()):
    if environ["PATH_INFO"] == "/held":
        print("holding", flush=True)
        released.wait()
    if environ["PATH_INFO"] == "/release":
        released.set()
    body = b"x" * (30_000_000 if environ["PATH_INFO"] == "/large" else 1)
    start_response("200 OK", [("Content-Length", str(len(body)))])
    return [body]

del select.poll
select.select = select_as_on_windows
sys.platform = "win32"
importlib.reload(connections)
sys.platform = "linux"
web_process.SILENT_SECONDS = 3600  # so that no time-out makes the room
listener = socket.create_server(("127.0.0.1", 0), backlog=1024)
print(listener.getsockname()[1], flush=True)
web_process.serve(app, listener)
"""


@pytest.fixture
def server():
    with Process([sys.executable, "-c", SERVER]) as process:
        process.port = int(wait_for(lambda: process.log).split()[0])
        yield process


@pytest.fixture
def connect(server):
    with ExitStack() as stack:
        yield lambda: stack.enter_context(
            closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE_SECONDS))
        )


def fetch(connection, path="/"):
    connection.request("GET", path)
    assert connection.getresponse().read() == b"x"
    return connection


def is_closed(connection):
    connection.sock.setblocking(False)
    try:
        return connection.sock.recv(1, socket.MSG_PEEK) == b""
    except BlockingIOError:
        return False


def test_idle_connections_make_way_for_the_rest_of_a_class(connect):
    phones = [fetch(connect()) for _ in range(110 * 6)]
    wait_for(lambda: sum(not is_closed(each) for each in phones) == 500)
    assert is_closed(phones[0]) and not is_closed(phones[-1])


def test_a_connection_in_use_never_makes_way(server, connect):
    waiting, uploading, downloading = connect(), connect(), connect()
    waiting.request("GET", "/held")
    wait_for(lambda: "holding" in server.log)
    uploading.request("POST", "/", headers={"Content-Length": "1"})
    downloading.request("GET", "/large")
    download = downloading.getresponse()

    others = [fetch(connect()) for _ in range(600)]
    wait_for(lambda: sum(map(is_closed, others)) >= 103)

    fetch(connect(), "/release")
    uploading.send(b"1")
    assert waiting.getresponse().read() == uploading.getresponse().read() == b"x"
    assert len(download.read()) == 30_000_000
