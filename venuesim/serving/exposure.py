"""The demo's passwords and tokens are public, so a venue that has any stays on loopback."""

import ipaddress

from venuesim.config.reading import load
from venuesim.config.schema import Config
from venuesim.engine.units import InputError


def check_exposure(config: Config) -> None:
    host = config.listen.host
    if not is_loopback(host) and _secrets(config) & demo_secrets():
        raise InputError(
            f"{host} is beyond loopback, and the venue still has the demo's passwords or tokens; "
            "change them, or pass --allow-demo-secrets"
        )


def open_ports(config: Config) -> list[str]:
    """The logins that anyone who can reach the venue may use."""
    if is_loopback(config.listen.host):
        return []
    return [name for name, (_, port) in config.ports().items() if port.password is None]


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def demo_secrets() -> set[str]:
    return _secrets(load().config)


def _secrets(config: Config) -> set[str]:
    passwords = [port.password.lower() for _, port in config.ports().values() if port.password]
    return {
        config.control.staff_token,
        *(firm.token for firm in config.firm if firm.token),
        *passwords,
    }
