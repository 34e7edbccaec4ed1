"""A large venue against one a tenth of its size: start-up, memory, messages and removals."""

import contextlib
import resource
import struct
import tempfile
import time
from pathlib import Path
from random import Random
from statistics import median

import tomli_w

from venuesim.protocols.soup.framer import SoupFramer, packet
from venuesim.serving.launch import RunningVenue
from wire import resident_bytes, served, soup_driver

SERIES_A_CLASS = 1000
ACCEPTED, CANCELED = 3 + 66, 3 + 42
REMOVED = 200


def venue_file(series: int, ports: int) -> str:
    classes = [
        {
            "underlying": f"U{n}",
            "expiries": ["2027-01-15"],
            "strikes": list(range(1, 1 + SERIES_A_CLASS // 2)),
            "increments": "all-penny",
        }
        for n in range(series // SERIES_A_CLASS)
    ]
    firms = [
        {
            "id": f"F{n}",
            "badge": [{"id": f"B{n}"}],
            "port": [
                {
                    "name": f"P{n}",
                    "password": "demo",
                    "protocol": "otto",
                    "badges": [f"B{n}"],
                    "idle_limit": "1h",
                }
            ],
        }
        for n in range(ports)
    ]
    firms[0]["port"].append({"name": "TOP", "password": "demo", "protocol": "top"})
    return tomli_w.dumps({"option_class": classes, "firm": firms})


class Client:
    def __init__(self, venue: RunningVenue, number: int) -> None:
        self.driver = soup_driver(venue.address("otto"), f"P{number}")
        self.firm = f"F{number}".encode().ljust(4)
        self.sent = 0

    def order(self, series: int, random: Random) -> bytes:
        """A bid under $1 or an offer over it, so that nothing trades."""
        self.sent += 1
        side = random.choice((1, -1))
        price = (100 - side * random.randint(1, 3)) * 10_000
        fields = (
            self.firm,
            series,
            self.id(),
            b"NN" + (b"B" if side > 0 else b"S") + b"L",
            price,
            10,
        )
        return packet(b"UB" + struct.pack(">4sI16s4sqH", *fields) + b"DCN\0\0\0\0L\0\1 ")

    def cancel_last(self) -> bytes:
        return packet(b"UC" + self.firm + self.id())

    def id(self) -> bytes:
        return str(self.sent).encode().ljust(16)

    def exchange(self, packets: list[bytes], reply: bytes, count: int) -> float:
        """The seconds until `count` replies of that type had come. Any rejection is an error."""
        framer, seen, position = SoupFramer(), 0, 0

        def is_done(received: bytearray) -> bool:
            nonlocal seen, position
            kinds = [frame[:2] for frame in framer.split(bytes(received[position:]))]
            if b"Sj" in kinds:
                raise RuntimeError("an order was rejected")
            seen, position = seen + kinds.count(reply), len(received)
            return seen >= count

        return self.driver.pump(b"".join(packets), is_done)[0]


class Loaded:
    """A running venue with its orders resting."""

    def __init__(self, stack: contextlib.ExitStack, series: int, orders: int, ports: int) -> None:
        path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "venue.toml"
        path.write_text(venue_file(series, ports))
        started = time.perf_counter()
        self.venue = stack.enter_context(served("--config", path))
        self.start_up = time.perf_counter() - started
        self.series, self.random = series, Random(1)
        self.clients = [Client(self.venue, number) for number in range(ports)]
        self.empty = resident_bytes(self.venue)
        # The first client starts with nothing, so a purge or a kill removes a known amount.
        each = -(-orders // (ports - 1))
        for client in self.clients:
            stack.callback(client.driver.close)
        for client in self.clients[1:]:
            client.exchange(
                [client.order(self.random.randint(1, series), self.random) for _ in range(each)],
                b"Sb",
                each,
            )
        self.memory = resident_bytes(self.venue)
        self.bytes_an_order = (self.memory - self.empty) / (each * (ports - 1))

    def message(self) -> float:
        """Seconds a message, for orders in random series and their cancels."""
        elapsed = 0.0
        for client in self.random.sample(self.clients[1:], 10):
            packets = []
            for _ in range(500):
                packets += [
                    client.order(self.random.randint(1, self.series), self.random),
                    client.cancel_last(),
                ]
            elapsed += client.exchange(packets, b"Sc", 500)
        return elapsed / 10_000

    def removal(self, command: str) -> float:
        """Seconds from giving a purge or a kill until the last of 200 cancels arrives."""
        client, venue = self.clients[0], self.venue
        client.exchange([client.order(1 + n, self.random) for n in range(REMOVED)], b"Sb", REMOVED)
        who = {"firm": "F0"} if command == "kill" else {"badge": "B0", "underlying": "U0"}
        started = time.perf_counter()
        venue.command(command, **who)
        client.exchange([], b"Sc", REMOVED)
        elapsed = time.perf_counter() - started
        venue.command("allow_reentry" if command == "kill" else "reenter", **who)
        return elapsed


def compare(rounds: int, shrink: int) -> dict[str, tuple[float, float]]:
    """Each measure for the small venue and for the large one."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 4096), most))
    with contextlib.ExitStack() as stack:
        venues = [
            Loaded(stack, 100_000 // n, 1_000_000 // n, max(500 // n, 11))
            for n in (10 * shrink, shrink)
        ]
        figures = {
            name: tuple(getattr(each, name) for each in venues)
            for name in ("start_up", "memory", "bytes_an_order")
        }
        timed = {
            "message": Loaded.message,
            "purge": lambda v: v.removal("purge"),
            "kill": lambda v: v.removal("kill"),
        }
        for name, measure in timed.items():
            times = [[measure(each) for each in venues] for _ in range(3 * rounds)]
            figures[name] = tuple(map(median, zip(*times, strict=True)))
        return figures
