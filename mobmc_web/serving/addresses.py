"""The addresses at which other devices reach this server."""

import ipaddress

from mobmc_web.ui.networks import networks


def network_hosts(listening_on: str) -> list[str]:
    """As a URL writes them, the likeliest first. There are none if the server is private, or has no network."""
    try:
        address = ipaddress.ip_address(listening_on)
    except ValueError:
        return [] if listening_on.lower() == "localhost" else [listening_on]
    if not address.is_unspecified:
        return [] if address.is_loopback else [url_host(listening_on)]
    hosts = (url_host(str(each.address)) for each in networks() if each.address.version == address.version)
    return list(dict.fromkeys(hosts))


def url_host(host: str) -> str:
    return f"[{host}]" if ":" in host else host
