"""Coverage-guided fuzzing of every parser, with atheris: `make fuzz ARGS="--seconds 60 fix"`.

A target may refuse its input in the proper way, and must never fail in any other. Its first
inputs are the messages of the shipped scenarios. Each finding becomes an ordinary test.
"""

import contextlib
import io
import subprocess
import sys
import tempfile
import zlib
from functools import partial
from pathlib import Path

import click

if __name__ == "__main__" and "--worker" in sys.argv:
    import atheris

    instrumenting = atheris.instrument_imports(include=["venuesim"])
else:
    instrumenting = contextlib.nullcontext()

with instrumenting:
    from tests.support import Harness, demo, login, play, soup
    from venuesim.config.files import decode_text
    from venuesim.config.instrument_list import add_instruments
    from venuesim.config.reading import DEMO_VENUE, SHIPPED, from_plain
    from venuesim.config.toml import parse_toml
    from venuesim.core.control import STAFF
    from venuesim.core.inputs import Received
    from venuesim.core.venue import Venue
    from venuesim.engine.units import InputError
    from venuesim.journal.format import PREAMBLE, Header, Reader, record
    from venuesim.journal.recording import Recording, rerun
    from venuesim.protocols.fix.message import SOH, decode, enclose, format_timestamp
    from venuesim.protocols.fix.tags import HEADER
    from venuesim.views.events import event_views

# Separates the messages of one input.
BREAK = b"\n--\n"
DEMO = demo()
LOGON = b"A\x0198=0\x01108=30\x01141=Y\x01"
FIX_PORTS = {"MM1F": "NSDQ", "MM1E": "INET"}
SOUP_PORTS = {"sqf": "MM1Q", "otto": "MM1O", "ouch50": "BROK5", "ouch42": "BROK4"}


class Venues:
    """Making a venue costs far more than an input does, so each takes several."""

    def __init__(self):
        self.harness, self.uses = None, 0

    @contextlib.contextmanager
    def sound(self):
        if self.uses % 20 == 0 or self.harness.venue.engine.blocks.standing:
            self.harness = Harness(setup=DEMO)
        self.uses += 1
        log, acceptor = self.harness.venue.log, self.harness.acceptor
        before = log.last_id
        yield self.harness
        for connection in list(acceptor.connections.values()):
            acceptor.disconnect(connection, "the input is over")
        # Spelling the events out must not fail either.
        for view in event_views(log.since(before), STAFF):
            assert view.get("rule") not in ("internal error", "hook failed"), view["why"]


sound_venue = Venues().sound


def raw_bytes(protocol, data):
    with sound_venue() as harness:
        peer = harness.connect(protocol)
        for piece in data.split(BREAK):
            peer.write(piece)


def soup_messages(port, data):
    with sound_venue() as harness:
        peer = harness.connect(harness.venue.ports.protocols[port])
        peer.write(login(port, sequence=0))
        for message in data.split(BREAK):
            peer.write(soup(b"U" + message[:16_000]))


def fix_messages(port, data):
    """Each piece is a MsgType and a body, which get a good header and checksum."""
    with sound_venue() as harness:
        peer, now = harness.connect("fix"), format_timestamp(harness.clock.wall())
        for number, piece in enumerate([LOGON, *data.split(BREAK)], 1):
            peer.write(fix_frame(port, number, now, piece))


def fix_frame(port, number, now, piece):
    kind, _, body = piece.partition(b"\x01")
    header = f"\x0149={port}\x0156={FIX_PORTS[port]}\x0134={number}\x0152={now}\x01"
    return enclose(b"35=" + kind + header.encode() + body)


def scenario(data):
    # A hook or a venue file would reach outside the input, and the flow makes long clocks slow.
    with contextlib.suppress(InputError, UnicodeError):
        text = decode_text(data)
        if not any(word in text.lower() for word in ("hook", "venue", "flow")):
            failure = play(text).failure or ""
            assert "internal error" not in failure, failure


def venue_file(data):
    with contextlib.suppress(InputError, UnicodeError):
        from_plain(parse_toml(decode_text(data)))


def instrument_list(data):
    with tempfile.NamedTemporaryFile() as file, contextlib.suppress(InputError):
        file.write(data)
        file.flush()
        add_instruments({}, Path(file.name))


def journal(data):
    """As a whole file, and as records with good checksums, which a fuzzer could never guess."""
    sealed = PREAMBLE + record(Header("0", {}, "")) + b"".join(map(seal, data.split(BREAK)))
    for content in (data, sealed):
        with contextlib.suppress(InputError):
            recording = Recording(DEMO, Reader(io.BytesIO(content), "fuzz").entries())
            for _ in rerun(Venue(DEMO), recording):
                pass


def seal(payload):
    frame = len(payload).to_bytes(4) + zlib.crc32(payload).to_bytes(4)
    return frame + zlib.crc32(frame).to_bytes(4) + payload


TARGETS = {
    "soup": partial(raw_bytes, "sqf"),
    **{protocol: partial(soup_messages, port) for protocol, port in SOUP_PORTS.items()},
    "fix": partial(raw_bytes, "fix"),
    "fix-options": partial(fix_messages, "MM1F"),
    "fix-equities": partial(fix_messages, "MM1E"),
    "scenario": scenario,
    "venue": venue_file,
    "csv": instrument_list,
    "journal": journal,
}


def first_inputs():
    """Pairs of a target and an input for it."""

    yield "venue", DEMO_VENUE.read_bytes()
    yield (
        "csv",
        b"symbol,expiry,strike,type,id,previous_close\nXYZ,2027-01-15,100,call,1,\nABC,,,,,5\n",
    )
    for path in sorted(SHIPPED.rglob("*.scenario")):
        yield "scenario", path.read_bytes()
        outcome = play(path.read_text(), path)
        yield "journal", BREAK.join(record(entry)[12:] for entry in outcome.entries[:12])
        for name, (_, port) in outcome.venue.config.ports().items():
            inputs = [entry.input for entry in outcome.entries if isinstance(entry.input, Received)]
            frames = [frame for each in inputs if each.port == name for frame in each.frames][:12]
            if port.protocol == "fix" and frames:
                yield f"fix-{port.market}", BREAK.join(map(fix_piece, frames))
                now = format_timestamp(Harness(setup=DEMO).clock.wall())
                yield "fix", fix_frame("MM1F", 1, now, LOGON) + frames[0]
            elif port.protocol in SOUP_PORTS and frames:
                yield port.protocol, BREAK.join(frame[1:] for frame in frames if frame[:1] == b"U")
                yield "soup", login("MM1Q") + b"".join(map(soup, frames))


def fix_piece(frame):
    message = decode(frame)
    body = "".join(f"{tag}={value}{SOH}" for tag, value in message.fields if tag not in HEADER)
    return f"{message.type}{SOH}{body}".encode("latin-1")


@click.command()
@click.argument("targets", nargs=-1, type=click.Choice(list(TARGETS)))
@click.option("--seconds", default=60, help="For each target.")
@click.option("--worker", type=click.Path(), hidden=True)
def fuzz(targets, seconds, worker):
    if worker:
        limits = [
            f"-max_total_time={seconds}",
            "-timeout=20",
            "-max_len=4096",
            "-print_final_stats=1",
        ]
        atheris.Setup(
            [sys.argv[0], worker, "-artifact_prefix=build/", *limits], TARGETS[targets[0]]
        )
        atheris.Fuzz()
    failed = False
    for number, (target, data) in enumerate(first_inputs()):
        corpus = Path("build/corpus", target)
        corpus.mkdir(parents=True, exist_ok=True)
        (corpus / f"first-{number}").write_bytes(data)
    for target in targets or TARGETS:
        command = [sys.executable, "-m", "tests.fuzzing", target, f"--seconds={seconds}"]
        run = subprocess.run([*command, "--worker", f"build/corpus/{target}"], capture_output=True)
        lines = (run.stdout + run.stderr).decode(errors="replace").splitlines()
        failed |= run.returncode != 0
        click.echo(
            f"{target}: "
            + (
                "\n".join(["FAILED", *lines[:30], *lines[-15:]])
                if run.returncode
                else next(x for x in lines if "DONE" in x)
            )
        )
    sys.exit(failed)


if __name__ == "__main__":
    fuzz()
