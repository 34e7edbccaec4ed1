"""Three ways to drive a venue from a test: scenario text, literal bytes, and a real process."""

import asyncio
import socket
import struct
import subprocess
import sys
import time
from pathlib import Path

from venuesim.config.amendments import Amendment
from venuesim.config.reading import load
from venuesim.core.acceptor import Acceptor, Clock
from venuesim.core.connection import Writer
from venuesim.core.control import STAFF, Caller
from venuesim.core.event_log import is_logged
from venuesim.core.venue import Venue
from venuesim.engine import floor
from venuesim.engine.units import midnight
from venuesim.protocols.exchange.gateway import Reader
from venuesim.scenario.parser import parse_scenario
from venuesim.scenario.runner import Runner
from venuesim.serving.launch import RunningVenue
from venuesim.views.events import event_views

VENUESIM = [sys.executable, "-m", "venuesim"]
TIMEOUT = 30
# A compiled class cannot have its methods wrapped.
COMPILED = not floor.__file__.endswith(".py")


def play(text, path=Path("test.scenario"), **options):
    """The outcome of a scenario, passed or not."""
    return asyncio.run(Runner(parse_scenario(text, path), **options).run())


def demo(*settings):
    """The demo venue, with amendments such as "badge.MM1.volume = 100"."""
    return load(None, [Amendment.parse(setting, "test") for setting in settings])


def soup(frame):
    return struct.pack(">H", len(frame)) + frame


# A block of 200 quotes that takes 4 kB to send and is answered with 5 kB, cheaply.
REFUSED_QUOTES = soup(b"UQaNONE" + bytes(16) + (200).to_bytes(2) + bytes(21 * 200))


def login(port, password="demo", session="", sequence=1, timeout=""):
    return soup(f"L{port:<6}{password:<10}{session:>10}{sequence:>20}{timeout}".encode())


def split_soup(data):
    """The whole frames in `data`, and the bytes after them."""
    frames, at = [], 0
    while at + 2 <= len(data) and at + 2 + (size := int.from_bytes(data[at : at + 2])) <= len(data):
        frames.append(bytes(data[at + 2 : at + 2 + size]))
        at += 2 + size
    return frames, data[at:]


def until_closed(connection):
    """The Soup frames that a socket gets before its end."""
    data = bytearray()
    while chunk := connection.recv(1 << 20):
        data += chunk
    return split_soup(data)[0]


class Peer(Writer):
    """A connection to a `Harness`, in raw bytes."""

    def __init__(self, acceptor, protocol):
        self.data = b""
        self.closed = False
        self._acceptor = acceptor
        self._connection = acceptor.connect(protocol, self, ("127.0.0.1", 50000), 8600)

    def send(self, data):
        self.data += data

    def send_gradually(self, chunks, pausing):
        self.data += b"".join(chunks)

    def close(self):
        self.closed = True

    def write(self, data):
        self._acceptor.receive(self._connection, data)

    def drop(self):
        self._acceptor.disconnect(self._connection, "dropped by the test")

    def frames(self):
        """The Soup frames that have come since last time, each with its packet type."""
        frames, self.data = split_soup(self.data)
        return frames

    def messages(self):
        return [frame[1:] for frame in self.frames() if frame[:1] in b"SU"]

    def request(self, message):
        """Send one application message, and give those that come back."""
        self.write(soup(b"U" + message))
        return self.messages()


class Overhearing(Reader):
    """The events themselves, orders and all, of which the log keeps only figures."""

    def __init__(self, venue):
        self._events = []
        venue.readers.append(self)

    def read(self, events):
        self._events += filter(is_logged, events)

    def take(self):
        taken, self._events = self._events, []
        return taken


class Harness:
    """The demo venue in memory, on a manual clock."""

    def __init__(self, *settings, setup=None, venue=None):
        venue = venue or Venue(setup or demo(*settings))
        self.clock = Clock(midnight(venue.config.clock.date) + venue.engine.now)
        self.warnings = []
        self.acceptor = Acceptor(venue, self.clock, lambda *w: self.warnings.append(w))

    @property
    def venue(self):
        return self.acceptor.venue

    def connect(self, protocol):
        return Peer(self.acceptor, protocol)

    def login(self, port, sequence=0):
        """A Soup port, logged in. By default it has nothing waiting."""
        peer = self.connect(self.venue.ports.protocols[port])
        peer.write(login(port, sequence=sequence))
        assert peer.data[2:3] == b"A"
        peer.data = peer.data[33:]
        return peer

    def control(self, type, by=None, **fields):
        caller = Caller(by) if by else STAFF
        return list(event_views(self.acceptor.control({"type": type, **fields}, caller), caller))

    def events(self):
        return list(event_views(self.venue.log.since(0), STAFF))

    def pass_real_time(self, nanoseconds):
        self.clock.fixed_wall += nanoseconds
        self.acceptor.tick()
        self.acceptor.beat()


def wait_until(condition, what):
    deadline = time.monotonic() + TIMEOUT
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return result


def run_cli(*arguments, cwd=None):
    command = [*VENUESIM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, timeout=4 * TIMEOUT)


class Server(RunningVenue):
    """Use the `serve` fixture."""

    FORKS = True

    def socket(self, key):
        return socket.create_connection(self.address(key), timeout=TIMEOUT)
