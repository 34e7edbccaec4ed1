"""SIGKILL a live venue again and again: `make crashes`. Whatever a client saw must be there after.

The flow is on, the days turn by themselves, and each kill comes at a random moment.
"""

import contextlib
import tempfile
import threading
from pathlib import Path
from random import Random

import click

from tests.ouch_load import as_ouch
from tests.support import Server, login, split_soup
from venuesim.engine.units import DOLLAR
from venuesim.journal.recording import open_journal, rerun
from venuesim.load.orders import OrderFlow

STREAMS = {"BROK5": "ouch50", "ITCH": "itch"}
# A day of about half a second.
DAYS = ["--clock=live", "--flow", "--speed=20", "--set=clock.next_day_at=12:00:10"]


def listen(server, port, packets, found):
    """Adds the session's name, and its messages from the first until the connection ends."""
    frames, rest = [], b""
    with contextlib.suppress(OSError), server.socket(STREAMS[port]) as connection:
        connection.sendall(login(port) + packets)
        while data := connection.recv(1 << 16):
            more, rest = split_soup(rest + data)
            frames += more
    if frames and frames[0][:1] == b"A":
        found[port] = frames[0][1:11], [frame for frame in frames if frame[:1] == b"S"]


def listen_to_all(server, packets, meanwhile):
    found = {}
    threads = [
        threading.Thread(target=listen, args=(server, port, packets.get(port, b""), found))
        for port in STREAMS
    ]
    for thread in threads:
        thread.start()
    meanwhile()
    for thread in threads:
        thread.join()
    return found


def crash(kills, seed):
    """Gives how many messages were compared, and how many days there were."""
    random, seen, compared = Random(seed), {}, 0
    flow = OrderFlow(50 * DOLLAR, seed)
    orders = {"BROK5": b"".join(as_ouch(flow.step(), "ABC") for _ in range(500))}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        server = Server(folder, *DAYS, "--journal", folder / "day.journal")
        try:
            for _ in range(kills):
                wait = random.uniform(0.02, 0.3)
                found = listen_to_all(
                    server, orders, lambda wait=wait: (threading.Event().wait(wait), server.kill())
                )
                for port, (session, messages) in found.items():
                    earlier = seen.get((port, session), [])
                    shared = min(len(earlier), len(messages))
                    assert messages[:shared] == earlier[:shared], f"{port} was replayed other bytes"
                    seen[port, session] = max(earlier, messages, key=len)
                server.restart()
        finally:
            server.kill()
        # Each day's journal must give back all that any client saw of that day.
        for path in folder.glob("*.journal"):
            with open_journal(path, fail) as recording:
                venue = recording.venue()
                for _ in rerun(venue, recording):
                    pass
            for port in STREAMS:
                stream = venue.ports.gateways[port].session.stream
                kept = [each[2:] for batch in stream.read(1, stream.next) for each in batch]
                messages = seen.pop((port, venue.ports.session_name.rjust(10).encode()), [])
                assert kept[: len(messages)] == messages, f"{path.name} lost what {port} saw"
                compared += len(messages)
        assert not seen, f"no journal holds {list(seen)}"
        return compared, len(list(folder.glob("*.journal")))


def fail(difference):
    raise AssertionError(str(difference))


@click.command()
@click.option("--kills", default=200)
@click.option("--seed", default=0)
def main(kills, seed):
    compared, days = crash(kills, seed)
    click.echo(f"{kills} kills over {days} days: {compared:,} messages seen, and none lost")


if __name__ == "__main__":
    main()
