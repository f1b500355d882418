"""The address at which a class joins, with its QR code."""

import ipaddress
from collections.abc import Callable
from urllib.parse import urlsplit

import flask
import segno

from mobmc_web.ui.requests.lanes import Handler, Message, field

# A longer address makes a code too fine to scan from the back of a room.
_LONGEST_CODED = 300
_LONGEST_ROOT = 500
_MOST_HOSTS = 8

_PRIVATE = (
    "No other device can reach this app. Connect this computer to the students' network, "
    "and start the app with “mobmc serve --host 0.0.0.0”."
)
_RELAYED = (
    "This app runs in a container or behind a tunnel, and cannot see the address that students need. "
    "Open this page at the computer's network address, in place of “localhost”, and ask again."
)


def joining(network_hosts: Callable[[], list[str]]) -> Handler:
    """The lane. A request has the app's `root` address as the browser sees it, and the `view` under that."""

    def join(request: Message) -> Message:
        root, view = field(request, "root", str), field(request, "view", str, "")
        parts = urlsplit(root)
        if parts.scheme not in ("http", "https") or not parts.hostname or len(root) > _LONGEST_ROOT:
            raise ValueError(
                f"The request's “root” must be a web address of at most {_LONGEST_ROOT} characters."
            )
        if not _is_local(parts.hostname):
            return {"ways": [_way(root, view)]}  # It reached this browser, proxy or not.
        if not _is_local(flask.request.remote_addr or ""):
            raise ValueError(_RELAYED)
        if not (hosts := network_hosts()[:_MOST_HOSTS]):
            raise ValueError(_PRIVATE)
        port = f":{parts.port}" if parts.port else ""
        return {"ways": [_way(parts._replace(netloc=host + port).geturl(), view) for host in hosts]}

    return join


def _is_local(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified


def _way(root: str, view: str) -> Message:
    whole = len((root + view).encode()) <= _LONGEST_CODED
    code = segno.make_qr(root + view if whole else root, error="L")
    return {"address": root, "code": code.svg_data_uri(light="white", omitsize=True), "opensView": whole}
