"""Sequence numbers, which work alike at both ends of a session."""

from collections.abc import Callable
from typing import Final

from librt.strings import BytesWriter

from venuesim.engine.units import SECOND
from venuesim.protocols.fix.message import Field, enclose, encode_fields
from venuesim.protocols.fix.tags import MsgType, Tag

# Early messages beyond this many bytes are dropped. They come again with the resend.
MAX_HELD: Final = 1024 * 1024
# A gap that has not narrowed for this long is asked for again, since a resend can be garbled too.
RESEND_PATIENCE: Final = 10 * SECOND
# The text of the Logout after which both sides start again from 1.
END_OF_DAY: Final = "End of day"


class Envelope:
    """Puts one side's standard header and trailer around encoded fields."""

    def __init__(self, sender: str, target: str) -> None:
        parties = encode_fields([(Tag.SENDER_COMP_ID, sender), (Tag.TARGET_COMP_ID, target)])
        self._parties = b"\x01" + parties + b"52="
        # Gives the body to send for one that was kept, which may be only a stub.
        self.spell: Callable[[bytes], bytes] = bytes

    def wrap(self, type: bytes, number: int, time: bytes, body: bytes) -> bytes:
        out = BytesWriter()
        out.write(b"35=")
        out.write(type)
        out.write(b"\x0134=")
        out.write(str(number).encode())
        out.write(self._parties)
        out.write(time)
        out.write(b"\x01")
        out.write(body)
        return enclose(out.getvalue())

    def wrap_again(self, type: bytes, number: int, time: bytes, first: bytes, body: bytes) -> bytes:
        """A possible duplicate of what was sent at `first`."""
        # Should the clock have stepped back, a later OrigSendingTime would be rejected.
        return self.wrap(type, number, time, b"43=Y\x01122=%b\x01%b" % (min(first, time), body))

    def gap_fill(self, number: int, stop: int, time: bytes) -> bytes:
        body = encode_fields([(Tag.GAP_FILL_FLAG, "Y"), (Tag.NEW_SEQ_NO, str(stop))])
        return self.wrap_again(MsgType.SEQUENCE_RESET.encode(), number, time, time, body)


class Inbound:
    """The number that the peer must send next, and the frames that came ahead of it."""

    def __init__(self) -> None:
        self.expected = 1
        self._early: dict[int, bytes] = {}
        # Early messages that could not wait. Only their numbers are still to be counted.
        self._handled: set[int] = set()
        self._held_bytes = 0
        self._asked_before = 0
        self._waiting_for = 0
        self._waiting_since = 0

    def hold(self, number: int, frame: bytes, handled: bool) -> None:
        if number not in self._early and self._held_bytes + len(frame) <= MAX_HELD:
            self._early[number] = frame
            self._held_bytes += len(frame)
            if handled:
                self._handled.add(number)

    def release(self) -> bytes | None:
        """The early frame whose turn has come, if any. The caller counts it."""
        while self.expected in self._early:
            handled = self.expected in self._handled
            frame = self._take(self.expected)
            if not handled:
                return frame
            self.expected += 1
        return None

    def skip_to(self, number: int) -> None:
        """The peer has withdrawn everything before `number`, even what is held here."""
        if number - self.expected < len(self._early):
            passed = [early for early in range(self.expected, number) if early in self._early]
        else:
            passed = [early for early in self._early if early < number]
        for early in passed:
            self._take(early)
        self.expected = number

    def request(self, number: int, wall: int, again: bool = False) -> list[Field] | None:
        """The ResendRequest that the early `number` calls for; None while one is being served."""
        if self.expected != self._waiting_for:
            self._waiting_for, self._waiting_since = self.expected, wall
        patient = wall - self._waiting_since < RESEND_PATIENCE
        if self.expected < self._asked_before and patient and not again:
            return None
        self._asked_before, self._waiting_since = number, wall
        return [(Tag.BEGIN_SEQ_NO, str(self.expected)), (Tag.END_SEQ_NO, "0")]

    def forget_connection(self) -> None:
        self._early.clear()
        self._handled.clear()
        self._held_bytes = self._asked_before = 0

    def too_low(self, number: int) -> str:
        return f"MsgSeqNum too low, expecting {self.expected} but received {number}"

    def _take(self, number: int) -> bytes:
        frame = self._early.pop(number)
        self._handled.discard(number)
        self._held_bytes -= len(frame)
        return frame
