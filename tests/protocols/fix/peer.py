"""A FIX counterparty for tests. It shares no code with the codec under test."""

from datetime import UTC, datetime, timedelta

from venuesim.protocols.exchange.session import SessionContext
from venuesim.protocols.exchange.stream import StreamStore
from venuesim.protocols.fix.framer import FixFramer
from venuesim.protocols.fix.session import FixSession

SECOND = 10**9
NOON = 1_704_196_800 * SECOND  # 2024-01-02 12:00:00 UTC
STAMP = "20240102-12:00:00.000"


def stamp(wall):
    time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=wall // 1000)
    return time.strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def wire(text):
    return text.replace("|", "\x01").encode("latin-1")


def frame(body, version="FIX.4.2", length=None):
    start = wire(f"8={version}|9={len(body) if length is None else length}|{body}")
    return start + wire(f"10={sum(start) % 256:03}|")


def message(type, number, body="", sender="BROKF", target="NSDQ", time=STAMP, **framing):
    return frame(f"35={type}|34={number}|49={sender}|56={target}|52={time}|{body}", **framing)


def parse(data):
    """Each message as a dict from tag to value, once its length and checksum are found right."""
    messages = []
    for piece in data.split(b"8=FIX.4.2\x01")[1:]:
        fields = piece.decode("latin-1").split("\x01")[1:-2]
        assert frame("".join(f"{field}|" for field in fields)) == b"8=FIX.4.2\x01" + piece
        pairs = [field.split("=", 1) for field in fields]
        messages.append({int(tag): value for tag, value in pairs})
        assert len(messages[-1]) == len(pairs)
    return messages


def check(data, *expected):
    """`data` holds exactly these messages, on the tags that each names. `43=` means absent."""
    actual = parse(data)
    assert len(actual) == len(expected), actual
    for got, text in zip(actual, expected, strict=True):
        want = {int(tag): value for tag, value in (f.split("=", 1) for f in text.split("|"))}
        assert {tag: got.get(tag, "") for tag in want} == want, got
        assert all(got.values()), got
    return actual


class Peer:
    """Drives one acceptor as the venue does, and collects what it would give a gateway."""

    def __init__(self):
        self.context = SessionContext(StreamStore())
        self.context.wall = NOON
        self.session = FixSession(self.context, "BROKF", "NSDQ")
        self.framer = FixFramer()
        self.delivered = []
        self.closed = ""

    def write(self, data):
        session = self.session
        session.last_heard = self.context.wall
        for cut in self.framer.split(data):
            if not session.online and not session.outbox.closing:
                assert self.framer.username(cut) == "BROKF"
                session.login(cut)
                continue
            if received := session.receive(cut):
                self.delivered.append(received)
            self.delivered += iter(session.held, None)

    def send(self, type, number, body="", **header):
        self.write(message(type, number, body, **{"time": stamp(self.context.wall), **header}))

    def log_on(self, number=1, body="98=0|108=30|", **header):
        self.send("A", number, body, **header)

    def order(self, number, header=""):
        self.send("D", number, f"{header}11=O{number}|")

    def orders(self):
        return [order.get(11) for order in self.delivered]

    def report(self, name):
        self.session.send("8", [(17, name)])

    def read(self):
        outbox = self.session.outbox
        parts = [*outbox.earlier, *outbox.packets]
        self.closed = outbox.closing
        outbox.earlier, outbox.packets, outbox.closing, outbox.listed = [], [], "", False
        self.context.waiting.clear()
        if self.closed:
            self.framer = FixFramer()
        return b"".join(p if isinstance(p, bytes) else b"".join(p.chunks) for p in parts)

    def expect(self, *expected, closed=False):
        replies = check(self.read(), *expected)
        assert bool(self.closed) == closed, self.closed
        return replies

    def expect_next(self, number):
        """The session is up, and takes `number` as the next in sequence."""
        self.send("1", number, "112=probe|")
        self.expect("35=0|112=probe")

    def tick(self, since_noon):
        self.context.wall = NOON + since_noon
        self.session.tick()

    def drop(self):
        self.session.hang_up("the socket closed")
        self.read()


def logged_on():
    """Each side has sent message 1."""
    peer = Peer()
    peer.log_on()
    peer.expect("35=A|34=1")
    return peer
