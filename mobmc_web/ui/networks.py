"""This computer's networks, and which of them a student's phone is likely to be on. Nothing is sent anywhere."""

import ipaddress
import re
from dataclasses import dataclass
from enum import IntEnum

import ifaddr


class Kind(IntEnum):
    """The likeliest first."""

    WIRELESS = 0
    WIRED = 1
    UNKNOWN = 2
    VIRTUAL = 3
    VPN = 4


# The first match counts. Linux and macOS have short names, such as "wg0". Windows has a connection's name and its
# device's, and there a VPN may be "Ethernet 2", while the laptop's own hotspot is a "Wi-Fi Direct Virtual Adapter".
_KINDS_BY_NAME = (
    (
        Kind.VPN,
        r"^(u?tun|tap|wg|zt|feth|ppp|ipsec|cscotun|gpd|nordlynx|ham\d)|vpn|tunnel|wintun|wireguard|tailscale"
        r"|zerotier|hamachi|cloudflare|anyconnect|pangp|globalprotect|fortinet|juniper|sonicwall|check point|zscaler",
    ),
    (Kind.WIRELESS, r"^(wl|ap\d)|wi-?fi|wireless|802\.11|hosted network"),
    (
        Kind.VIRTUAL,
        r"^(docker|br-|veth|virbr|vmnet|vnic|vbox|lx[cd]|incus|cni|flannel|podman)|virtual|vmware|loopback",
    ),
    (Kind.WIRED, r"^(en|eth)"),
)
# Tailscale and its like take their addresses from here, but so do some campuses.
_SHARED_SPACE = ipaddress.ip_network("100.64.0.0/10")
_REMARKS = {Kind.VIRTUAL: " (virtual)", Kind.VPN: " (VPN)"}


@dataclass(frozen=True)
class Network:
    address: ipaddress.IPv4Address | ipaddress.IPv6Address
    name: str
    kind: Kind

    @property
    def label(self) -> str:
        return self.name + _REMARKS.get(self.kind, "")


def networks() -> list[Network]:
    """The likeliest first, without the addresses that only this computer or its cable can use."""
    try:
        adapters = list(ifaddr.get_adapters())
    except OSError:  # A sandbox may forbid the listing.
        return []
    found = [_network(adapter, ip) for adapter in adapters for ip in adapter.ips]
    usable = [each for each in found if not (each.address.is_loopback or each.address.is_link_local)]
    return sorted(usable, key=lambda each: (each.kind, each.address in _SHARED_SPACE))


def _network(adapter: ifaddr.Adapter, ip: ifaddr.IP) -> Network:
    address = ipaddress.ip_address(ip.ip if isinstance(ip.ip, str) else ip.ip[0])
    names = f"{ip.nice_name}\n{adapter.nice_name}"
    matches = (
        kind for kind, pattern in _KINDS_BY_NAME if re.search(pattern, names, re.IGNORECASE | re.MULTILINE)
    )
    # A tunnel can have any name, but it seldom has neighbours.
    is_alone = ip.network_prefix >= address.max_prefixlen - 1
    return Network(address, ip.nice_name, next(matches, Kind.VPN if is_alone else Kind.UNKNOWN))
