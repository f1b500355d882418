import flask
import ifaddr
import pytest

from mobmc_web.serving import addresses
from mobmc_web.ui.requests.joining import joining

LOCAL, OTHER = "192.0.2.7", "198.51.100.1"


def adapter(name, *ips, prefix=24):
    """On Windows, `name` is "the connection's / the device's"."""
    connection, _, device = name.partition(" / ")
    return ifaddr.Adapter(name, device or name, [ifaddr.IP(ip, prefix, connection) for ip in ips])


@pytest.fixture
def adapters(monkeypatch):
    listed = []
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: listed)
    return listed


@pytest.mark.parametrize(
    ("listening", "hosts"),
    [("127.0.0.1", []), ("localhost", []), ("0.0.0.0", [LOCAL, OTHER]), ("::", ["[2001:db8::7]"])],
)
def test_students_get_the_real_networks_address_first(adapters, listening, hosts):
    adapters += [
        adapter("lo", "127.0.0.1"),
        adapter("eth0", "169.254.3.4"),
        adapter("docker0", OTHER),
        adapter("wlan0", LOCAL, ("fe80::1", 0, 0), ("2001:db8::7", 0, 0)),
    ]
    assert addresses.network_hosts(listening) == hosts


@pytest.mark.parametrize(
    ("local", "other"),
    [
        *(
            ("enp3s0", other)
            for other in ("tun0", "wg0", "tailscale0", "ppp0", "cscotun0", "gpd0", "nordlynx")
        ),
        *(("eth0", other) for other in ("docker0", "br-1f2e", "virbr0", "vboxnet0", "veth12", "campus")),
        *(("en0", other) for other in ("utun4", "ipsec0", "feth466", "bridge100", "vmnet8")),
        ("wlp2s0", "enp3s0"),
        ("bond0", "tun0"),
        *(
            ("Ethernet / Realtek PCIe GbE Family Controller", other)
            for other in (
                "Ethernet 2 / Cisco AnyConnect Secure Mobility Client Virtual Miniport Adapter for Windows x64",
                "Ethernet 3 / PANGP Virtual Ethernet Adapter",
                "Ethernet 4 / Fortinet Virtual Ethernet Adapter (NDIS 6.30)",
                "Ethernet 5 / VirtualBox Host-Only Ethernet Adapter",
                "Local Area Connection / TAP-Windows Adapter V9",
                "campus / Wintun Userspace Tunnel",
                "campus / WireGuard Tunnel",
                "Tailscale / Tailscale Tunnel",
                "vEthernet (WSL) / Hyper-V Virtual Ethernet Adapter",
            )
        ),
        ("WLAN / Intel(R) Wi-Fi 6 AX201 160MHz", "以太网 / Intel(R) Ethernet Connection I219-V"),
        ("Local Area Connection* 2 / Microsoft Wi-Fi Direct Virtual Adapter", "Ethernet / Realtek USB GbE"),
        ("vEthernet (External) / Hyper-V Virtual Ethernet Adapter", "campus / WireGuard Tunnel"),
    ],
)
def test_the_local_network_is_preferred_on_each_system(adapters, local, other):
    adapters += [adapter(other, OTHER), adapter(local, LOCAL)]
    assert addresses.network_hosts("0.0.0.0") == [LOCAL, OTHER]


@pytest.mark.parametrize(("address", "prefix"), [(OTHER, 32), ("100.101.102.103", 10)])
def test_a_tunnel_with_a_name_of_its_own_is_told_by_its_address(adapters, address, prefix):
    adapters += [adapter("campus", address, prefix=prefix), adapter("bond0", LOCAL)]
    assert addresses.network_hosts("0.0.0.0") == [LOCAL, address]


def test_each_way_to_join_names_its_network_and_a_vpns_has_a_warning(adapters):
    adapters += [adapter("tun0", OTHER), adapter("Wi-Fi / Intel(R) Wireless-AC 9560", LOCAL)]
    with flask.Flask(__name__).test_request_context(environ_base={"REMOTE_ADDR": "127.0.0.1"}):
        local, vpn = joining(lambda: addresses.network_hosts("0.0.0.0"))({"root": "http://localhost:80/"})[
            "ways"
        ]
    assert (local["address"], local["network"], local["warning"]) == (
        f"http://{LOCAL}:80/",
        f"Wi-Fi: {LOCAL}",
        "",
    )
    assert vpn["network"] == f"tun0 (VPN): {OTHER}"
    assert "VPN" in vpn["warning"]
