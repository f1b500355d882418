"""The addresses at which other devices reach this server. The system lists them, so nothing is sent anywhere."""

import ipaddress
import re

import ifaddr

# Bridges to containers and virtual machines, and tunnels, which a student's phone is not on.
_VIRTUAL = re.compile(
    r"^(docker|br-|veth|virbr|vmnet|vbox|lxc|lxd|cni|podman|u?tun|tap|wg|zt|tailscale)"
    r"|hyper-v|virtualbox|vmware|vpn|wireguard",
    re.IGNORECASE,
)


def network_hosts(listening_on: str) -> list[str]:
    """As a URL writes them, the likeliest first. There are none if the server is private, or has no network."""
    try:
        address = ipaddress.ip_address(listening_on)
    except ValueError:
        return [] if listening_on.lower() == "localhost" else [listening_on]
    if not address.is_unspecified:
        return [] if address.is_loopback else [url_host(listening_on)]
    ranks = {}
    for adapter in _adapters():
        for each in adapter.ips:
            found = ipaddress.ip_address(each.ip if isinstance(each.ip, str) else each.ip[0])
            if found.version == address.version and not (found.is_loopback or found.is_link_local):
                ranks[url_host(str(found))] = bool(_VIRTUAL.search(adapter.nice_name))
    return sorted(ranks, key=ranks.__getitem__)


def url_host(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _adapters() -> list[ifaddr.Adapter]:
    try:
        return list(ifaddr.get_adapters())
    except OSError:  # A sandbox may forbid the listing.
        return []
