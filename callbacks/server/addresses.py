"""The addresses at which the server can be reached. They are found without sending any packet."""

import ipaddress
import os
from collections.abc import Iterable

import ifaddr

# Interfaces for containers, virtual machines and tunnels. Students cannot reach us through these.
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "bridge", "utun", "tun", "wg")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def with_port(address: str, port: int) -> str:
    return f"[{address}]:{port}" if ":" in address else f"{address}:{port}"


def announcement(bound: str, port: int, public_hosts: list[str]) -> str:
    """What the command prints once it listens on `bound`."""
    base = os.environ.get("DASH_URL_BASE_PATHNAME")
    path = base or os.environ.get("DASH_ROUTES_PATHNAME_PREFIX") or "/"
    own = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(bound, bound)
    lines = [f"HJB Explorer is at http://{with_port(own, port)}{path}"]
    lines += [f"Others can join at http://{host}{path}" for host in public_hosts]
    if not public_hosts and not is_loopback(bound):
        lines.append("This machine is on no network, so no one else can join.")
    return "\n".join(lines)


def public_addresses(bound: str, adapters: Iterable[ifaddr.Adapter] | None = None) -> list[str]:
    """The addresses that other machines can open. Virtual interfaces are a last resort."""
    listening = ipaddress.ip_address(bound)
    if not listening.is_unspecified:
        return [] if listening.is_loopback else [bound]
    found = []
    for adapter in ifaddr.get_adapters() if adapters is None else adapters:
        name = adapter.nice_name.lower()
        virtual = name.startswith(_VIRTUAL) or "virtual" in name
        for ip in adapter.ips:
            address = ipaddress.ip_address(ip.ip if isinstance(ip.ip, str) else ip.ip[0])
            local = address.is_loopback or address.is_link_local
            if address.version == listening.version and not local:
                found.append((virtual, str(address)))
    real = [address for virtual, address in found if not virtual]
    return real or [address for _, address in found]
