from types import SimpleNamespace

import pytest

from mobmc_web.serving import addresses


def adapter(name, *ips):
    return SimpleNamespace(nice_name=name, ips=[SimpleNamespace(ip=ip) for ip in ips])


@pytest.mark.parametrize(
    ("listening", "hosts"),
    [
        ("127.0.0.1", []),
        ("localhost", []),
        ("0.0.0.0", ["192.0.2.7", "198.51.100.1"]),
        ("::", ["[2001:db8::7]"]),
    ],
)
def test_students_get_the_real_networks_address_first(monkeypatch, listening, hosts):
    adapters = [
        adapter("lo", "127.0.0.1"),
        adapter("docker0", "198.51.100.1"),
        adapter("wlan0", "192.0.2.7", ("fe80::1", 0, 0), ("2001:db8::7", 0, 0)),
    ]
    monkeypatch.setattr(addresses.ifaddr, "get_adapters", lambda: adapters)
    assert addresses.network_hosts(listening) == hosts
