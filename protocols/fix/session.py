"""The exchange's end of a FIX 4.2 session: the acceptor."""

from collections.abc import Callable, Iterable, Sequence
from typing import Final

from venuesim.engine.notices import Resumption
from venuesim.engine.timers import NEVER
from venuesim.engine.units import SECOND, format_duration
from venuesim.protocols.exchange import observations
from venuesim.protocols.exchange.session import (
    DAY_ENDED,
    LOGGED_OUT,
    Backlog,
    Session,
    SessionContext,
)
from venuesim.protocols.fix.archive import Archive
from venuesim.protocols.fix.message import (
    BEGIN_STRING,
    Field,
    FixMessage,
    decode,
    encode_fields,
    format_timestamp,
)
from venuesim.protocols.fix.sequence import END_OF_DAY, Envelope, Inbound
from venuesim.protocols.fix.shapes import Shapes
from venuesim.protocols.fix.tags import (
    RETURN_ROUTE,
    BusinessRejectReason,
    MsgType,
    RejectReason,
    Tag,
)
from venuesim.protocols.fix.validation import (
    SESSION_MESSAGES,
    Malformed,
    check_duplicate,
    check_form,
    check_origin,
    require_number,
)

# Silence for this percentage of the heartbeat interval draws a TestRequest; twice it, a Logout.
_PATIENCE: Final = 120


class FixSession(Session[FixMessage]):
    """The client's CompID is the port's name, and `comp_id` is ours.

    Any frame can close a gap, so `held` must be drained after every `receive`.
    """

    def __init__(self, context: SessionContext, port: str, comp_id: str) -> None:
        super().__init__(context, port)
        self._port = port
        self._comp_id = comp_id
        self._envelope = Envelope(comp_id, port)
        self._archive = Archive(context.store, self._envelope)
        self._inbound = Inbound()
        self._shapes = Shapes()
        self._interval = 0
        # When the silence began that a TestRequest has already been sent for.
        self._tested_silence = -1
        # The id of the last TestRequest, until a Heartbeat quotes it.
        self._test_id = ""

    def send(self, type: str, fields: Sequence[Field]) -> None:
        """Send a message, or keep it for a client that is offline. Header fields must be first."""
        self.send_encoded(type, encode_fields(fields))

    def send_encoded(self, type: str, body: bytes) -> None:
        if self.online:
            self.outbox.write(self._archive.add(type, body, self.context.wall))
        else:
            frame = self._archive.add_unsent(type, body, self.context.wall)
            self.context.kept.append((self._port, self.next_sequence() - 1, frame))

    def owe(self, type: str, stubs: Iterable[bytes], spell: Callable[[bytes], bytes]) -> None:
        """Number messages that were never sent. `spell` makes each one's body when it is resent."""
        self._envelope.spell = spell
        self._archive.add_stubs(type, stubs, self.context.wall)

    def reject(
        self, message: FixMessage, reason: RejectReason | None, tag: int | None, text: str
    ) -> None:
        """Answer with a session-level Reject (35=3)."""
        fields: list[Field] = [(Tag.REF_SEQ_NUM, str(message.number(Tag.MSG_SEQ_NUM)))]
        if tag is not None:
            fields.append((Tag.REF_TAG_ID, str(tag)))
        if message.type:
            fields.append((Tag.REF_MSG_TYPE, message.type))
        if reason is not None:
            fields.append((Tag.SESSION_REJECT_REASON, str(reason)))
        self.send(MsgType.REJECT, [*_return_route(message), *fields, (Tag.TEXT, text)])
        self.context.observe(observations.MalformedMessage(self._port, text))

    def business_reject(self, message: FixMessage, reason: BusinessRejectReason, text: str) -> None:
        """Answer with a BusinessMessageReject (35=j), which names the request if it has an id."""
        fields: list[Field] = [
            (Tag.REF_SEQ_NUM, str(message.number(Tag.MSG_SEQ_NUM))),
            (Tag.REF_MSG_TYPE, message.type),
        ]
        if request := message.get(Tag.CL_ORD_ID) or message.get(Tag.ENTITLEMENT_REQUEST_ID):
            fields.append((Tag.BUSINESS_REJECT_REF_ID, request))
        fields += [(Tag.BUSINESS_REJECT_REASON, str(reason)), (Tag.TEXT, text)]
        self.send(MsgType.BUSINESS_MESSAGE_REJECT, [*_return_route(message), *fields])

    def login(self, frame: bytes) -> None:
        message = decode(frame)
        if message.get(Tag.TARGET_COMP_ID) != self._comp_id:
            # It is meant for some other session, so it must not use up a number of this one.
            self.hang_up(f"TargetCompID (56) must be {self._comp_id}")
        elif (number := self._number(frame, message)) is not None:
            self._log_on(frame, message, number)

    def receive(self, frame: bytes) -> FixMessage | None:
        if not self.online:
            return None
        message = self._shapes.decode(frame)
        number = self._number(frame, message)
        if number is None:
            return None
        inbound = self._inbound
        # An answer counts as it arrives: one that is early may be gap-filled over, unread.
        if self._test_id and message.get(Tag.TEST_REQ_ID) == self._test_id:
            self._test_id = ""
        try:
            check_origin(message, self._port, self._comp_id, self.context.wall)
        except Malformed as fault:
            if number == inbound.expected:
                inbound.expected += 1
            self.reject(message, fault.reason, fault.tag, fault.text)
            self._log_out(fault.text)
            return None

        if message.type == MsgType.LOGON and self._asks_for_reset(message):
            self._log_on(frame, message, number)
        elif message.type == MsgType.SEQUENCE_RESET and message.get(Tag.GAP_FILL_FLAG) != "Y":
            # Reset mode is for when the numbers are beyond repair, so its own does not count.
            self._handle(message)
        elif number == inbound.expected:
            inbound.expected += 1
            return self._handle(message)
        elif number > inbound.expected:
            self._receive_early(frame, message, number)
        else:
            self._receive_late(message, number)
        return None

    def held(self) -> FixMessage | None:
        while (frame := self._inbound.release()) is not None:
            self._inbound.expected += 1
            if (message := self._handle(decode(frame))) is not None:
                return message
        return None

    def tick(self) -> None:
        if not self.online or not self._interval:
            return
        wall = self.context.wall
        silence = wall - self.last_heard
        patience = self._interval * _PATIENCE // 100
        if silence >= 2 * patience:
            limit = format_duration(2 * patience)
            self.context.observe(observations.TimedOut(self._port))
            self._log_out(f"Heartbeat timeout: nothing received for {limit}")
        elif self.stalled:
            return
        elif silence >= patience and self._tested_silence != self.last_heard:
            self._tested_silence = self.last_heard
            self.send_test_request()
        elif wall - self.outbox.last_sent >= self._interval:
            self._write(MsgType.HEARTBEAT, [])

    def send_test_request(self) -> None:
        id = self._test_id = format_timestamp(self.context.wall)
        self._write(MsgType.TEST_REQUEST, [(Tag.TEST_REQ_ID, id)])
        self.context.observe(observations.TestRequested(self._port, lambda: self._test_id != id))

    def agreed_silence(self) -> int:
        return self._interval or NEVER

    def end(self, reason: str) -> None:
        text = END_OF_DAY if reason == DAY_ENDED else "The exchange is shutting down"
        if self.online:
            self._write(MsgType.LOGOUT, [(Tag.TEXT, text)])

    def renew(self, name: str) -> None:
        """FIX has no name to change, so both sides start from 1. What is unsent is still owed."""
        self._start_again()
        self._archive.mark_unsent()

    def checksum(self) -> int:
        return self._archive.stream.checksum()

    def _start_again(self, logon: Sequence[Field] = ()) -> Backlog | None:
        old = self._archive
        self._archive = Archive(self.context.store, self._envelope)
        self._inbound = Inbound()
        if logon:
            self._write(MsgType.LOGON, logon)
        return self._archive.take_over(old, self.context.wall)

    def next_sequence(self) -> int:
        return self._archive.stream.next

    def hang_up(self, reason: str) -> None:
        super().hang_up(reason)
        self._inbound.forget_connection()
        self._tested_silence = -1

    def _number(self, frame: bytes, message: FixMessage) -> int | None:
        """The MsgSeqNum. Without one, or in another version of FIX, the session cannot go on."""
        if not frame.startswith(BEGIN_STRING):
            self._log_out("Incorrect BeginString: only FIX.4.2 is supported")
            return None
        number = message.number(Tag.MSG_SEQ_NUM)
        if number is None:
            self._log_out("MsgSeqNum (34) is missing or is not a number")
        return number

    def _asks_for_reset(self, logon: FixMessage) -> bool:
        return logon.get(Tag.RESET_SEQ_NUM_FLAG) == "Y"

    def _log_on(self, frame: bytes, message: FixMessage, number: int) -> None:
        wall = self.context.wall
        reset = self._asks_for_reset(message)
        try:
            check_form(message)
            check_origin(message, self._port, self._comp_id, wall)
            seconds = require_number(message, Tag.HEART_BT_INT)
            encrypted = require_number(message, Tag.ENCRYPT_METHOD) != 0
        except Malformed as fault:
            self._log_out(fault.text)
            return
        if encrypted:
            self._log_out("EncryptMethod (98) must be 0")
        elif reset and number != 1:
            self._log_out(f"MsgSeqNum must be 1 with ResetSeqNumFlag, not {number}")
        elif not reset and number < self._inbound.expected:
            self._log_out(self._inbound.too_low(number))
        else:
            self._go_online(seconds, reset)
            if number == self._inbound.expected:
                self._inbound.expected += 1
            else:
                self._hold(frame, number, handled=True)

    def _go_online(self, heartbeat_seconds: int, reset: bool) -> None:
        self.online = True
        self.last_heard = self.context.wall
        self._interval = heartbeat_seconds * SECOND
        reply: list[Field] = [(Tag.ENCRYPT_METHOD, "0"), (Tag.HEART_BT_INT, str(heartbeat_seconds))]
        self.first_unsent = self._archive.first_unsent()
        if not reset:
            self.resumption = Resumption(None, self.next_sequence(), 0)
            self._write(MsgType.LOGON, reply)
            return
        # The client can no longer ask for what it missed, and those may be fills.
        if missed := self._start_again([*reply, (Tag.RESET_SEQ_NUM_FLAG, "Y")]):
            self.outbox.write_backlog(missed)
        self.resumption = Resumption(1, 1, self.next_sequence() - 2)

    def _receive_early(self, frame: bytes, message: FixMessage, number: int) -> None:
        # If both sides waited for their own gap to be filled first, neither ever would be.
        urgent = message.type in (MsgType.RESEND_REQUEST, MsgType.LOGOUT)
        if urgent:
            self._handle(message)
        if self.online:
            # The resend may have gap-filled a request of ours that the client never saw.
            self._hold(frame, number, handled=urgent, ask_again=urgent)

    def _hold(self, frame: bytes, number: int, handled: bool, ask_again: bool = False) -> None:
        self._inbound.hold(number, frame, handled)
        if request := self._inbound.request(number, self.context.wall, ask_again):
            self._write(MsgType.RESEND_REQUEST, request)
            inbound = self._inbound
            self.context.observe(
                observations.ResendRequested(self._port, lambda: inbound.expected >= number)
            )

    def _receive_late(self, message: FixMessage, number: int) -> None:
        if message.get(Tag.POSS_DUP_FLAG) != "Y":
            self._log_out(self._inbound.too_low(number))
            return
        try:
            check_duplicate(message)
        except Malformed as fault:
            self.reject(message, fault.reason, fault.tag, fault.text)

    def _handle(self, message: FixMessage) -> FixMessage | None:
        """Act on a message whose number has been dealt with, or return it for the gateway."""
        if message.type == MsgType.REJECT:
            # Not even checked: two engines could reject each other's Rejects for ever.
            return None
        try:
            check_form(message)
            if message.type not in SESSION_MESSAGES:
                return message
            self._administer(message)
        except Malformed as fault:
            self.reject(message, fault.reason, fault.tag, fault.text)
        return None

    def _administer(self, message: FixMessage) -> None:
        if message.type == MsgType.TEST_REQUEST:
            self.context.observe(observations.LinkTested(self._port))
            if not self.stalled:
                id = message.get(Tag.TEST_REQ_ID) or ""
                self._write(MsgType.HEARTBEAT, [(Tag.TEST_REQ_ID, id)])
        elif message.type == MsgType.RESEND_REQUEST:
            self._resend(message)
        elif message.type == MsgType.SEQUENCE_RESET:
            number = require_number(message, Tag.NEW_SEQ_NO)
            if number < self._inbound.expected:
                text = f"Attempt to lower sequence number, invalid value NewSeqNo={number}"
                raise Malformed(RejectReason.VALUE_INCORRECT, Tag.NEW_SEQ_NO, text)
            self._inbound.skip_to(number)
        elif message.type == MsgType.LOGOUT:
            self._write(MsgType.LOGOUT, [])
            self.hang_up(f"the client {LOGGED_OUT}")
        elif message.type == MsgType.LOGON:
            raise Malformed(None, None, "The session is already logged on")

    def _resend(self, request: FixMessage) -> None:
        first = require_number(request, Tag.BEGIN_SEQ_NO)
        last = require_number(request, Tag.END_SEQ_NO)
        newest = self.next_sequence() - 1
        if not 1 <= first <= newest:
            text = f"BeginSeqNo {first} is outside the messages sent, 1 to {newest}"
            raise Malformed(RejectReason.VALUE_INCORRECT, Tag.BEGIN_SEQ_NO, text)
        if 0 < last < first:
            text = f"EndSeqNo {last} is before BeginSeqNo {first}"
            raise Malformed(RejectReason.VALUE_INCORRECT, Tag.END_SEQ_NO, text)
        self.context.observe(observations.GapNoticed(self._port, first))
        stop = min(last or newest, newest) + 1
        self.outbox.write_backlog(self._archive.resend(first, stop, self.context.wall))

    def _log_out(self, text: str) -> None:
        self._write(MsgType.LOGOUT, [(Tag.TEXT, text)])
        self.hang_up(text)

    def _write(self, type: str, fields: Sequence[Field]) -> None:
        self.outbox.write(self._archive.add(type, encode_fields(fields), self.context.wall))


def _return_route(message: FixMessage) -> list[Field]:
    """The header fields by which a hub passes a rejection back to whoever sent the message."""
    return [(back, text) for tag, back in RETURN_ROUTE.items() if (text := message.get(tag))]
