"""What a server says once it listens: the demo's secrets, but never a user's own."""

import json
from pathlib import Path

from venuesim.config.files import create
from venuesim.engine.units import format_time
from venuesim.serving.build import describe_build
from venuesim.serving.exposure import demo_secrets
from venuesim.serving.host import Host

_MOST_LOGINS = 8


def banner(host: Host) -> str:
    venue, public = host.acceptor.venue, demo_secrets()
    config, clock, where = venue.config, venue.config.clock, venue.config.listen.host
    now = format_time(venue.engine.now).partition(".")[0]
    heading = f"{describe_build()}: {clock.date} {now}, {clock.mode} clock, {clock.schedule}"
    if config.flow.enabled:
        heading += ", background flow"
    if venue.history is not None and config.history is not None:
        heading += f"\nReplaying {Path(config.history.file).name}. History does not react to you."

    rows = []
    for key, number in host.addresses.items():
        logins = [
            f"{name}/{port.password}" if port.password in public else name
            for name, (_, port) in config.ports().items()
            if port.protocol == key
        ]
        if len(logins) > _MOST_LOGINS:
            logins[_MOST_LOGINS:] = [f"and {len(logins) - _MOST_LOGINS} more"]
        address = f"{where}:{number}"
        rows.append(f"  {key:<14}{address:<18}{' '.join(logins)}".rstrip())

    name = f"[{where}]" if ":" in where else where
    link = f"http://{name}:{host.addresses['control']}/"
    if config.control.staff_token in public:
        link += f"#token={config.control.staff_token}"
    return "\n".join([heading, "", *rows, "", f"  Console: {link}", ""])


def write_ready_file(path: Path, host: Host) -> None:
    """In one step, since whoever waits for it reads it as soon as it is there."""
    addresses = {"host": host.acceptor.venue.config.listen.host, **host.addresses}
    draft = path.with_name(path.name + ".tmp")
    with create(draft) as file:
        file.write(json.dumps(addresses).encode() + b"\n")
    draft.replace(path)
