"""The address at which a class joins, with its QR code."""

import ipaddress
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import SplitResult, urlsplit

import flask
import segno

from mobmc_core import InputError
from mobmc_web.ui.networks import Kind, Network, networks
from mobmc_web.ui.requests.lanes import Handler, Message, field

# In bytes: the longest address that scans from the back of a room, and the longest that scans from a screen at all.
_LONGEST_COARSE, _LONGEST_CODED = 300, 1200
_LONGEST_ROOT = 500
_MOST_HOSTS = 8

_PRIVATE = (
    "No other device can reach this app. Connect this computer to the students' network, "
    "and start the app with “mobmc serve --host 0.0.0.0”."
)
_SHARE = "A link or a scenario file holds everything."
_RELAYED = (
    "This app runs in a container or behind a tunnel, and cannot see the address that students need. "
    "Open this page at the computer's network address, in place of “localhost”, and ask again."
)
_DOUBTS = {
    Kind.VPN: "This looks like a VPN's address, which only devices on that VPN can reach.",
    Kind.VIRTUAL: "This looks like the network of a container or a virtual machine, which phones cannot reach.",
}


def joining(network_hosts: Callable[[], list[str]]) -> Handler:
    """The lane. A request has the app's `root` address as the browser sees it, and the `view` under that.

    Its `settings` are the view without the kept curves, the study and the jobs.
    """

    def join(request: Message) -> Message:
        root, view = field(request, "root", str), field(request, "view", str, "")
        settings = field(request, "settings", str, view)
        parts = _web_address(root)
        if not _is_local(parts.hostname or ""):
            return {"ways": [_way(root, view, settings)]}  # It reached this browser, proxy or not.
        if not _is_local(flask.request.remote_addr or ""):
            raise InputError(_RELAYED)
        if not (hosts := network_hosts()[:_MOST_HOSTS]):
            raise InputError(_PRIVATE)
        port = f":{parts.port}" if parts.port else ""
        roots = {host: parts._replace(netloc=host + port).geturl() for host in hosts}
        known = {str(each.address): each for each in reversed(networks())}
        return {
            "ways": [
                _way(roots[host], view, settings) | _describe(host, known.get(host.strip("[]")))
                for host in hosts
            ]
        }

    return join


def _web_address(root: str) -> SplitResult:
    with suppress(ValueError):  # urllib's, for a malformed host or port
        parts = urlsplit(root)
        if (
            parts.scheme in ("http", "https")
            and parts.hostname
            and parts.port != 0
            and len(root) <= _LONGEST_ROOT
        ):
            return parts
    raise InputError(f"The request's “root” must be a web address of at most {_LONGEST_ROOT} characters.")


def _describe(host: str, network: Network | None) -> Message:
    if network is None:
        return {"network": host}
    return {"network": f"{network.label}: {host}", "warning": _DOUBTS.get(network.kind, "")}


def _is_local(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified


def _way(root: str, view: str, settings: str) -> Message:
    choices = (
        (view, "The code opens this page as it is now."),
        (
            settings,
            f"The kept curves and the study are too long for a code, so it has the settings alone. {_SHARE}",
        ),
        ("", f"These settings are too long for a code, so it opens the front page. {_SHARE}"),
    )
    fitting = (each for each in choices if len((root + each[0]).encode()) <= _LONGEST_CODED)
    coded, about = next(fitting, choices[-1])
    if len((root + coded).encode()) > _LONGEST_COARSE:
        about += " Its pattern is fine, so scan it from close by."
    code = segno.make_qr(root + coded, error="L").svg_data_uri(light="white", omitsize=True)
    return {"address": root, "code": code, "opensView": coded == view, "about": about}
