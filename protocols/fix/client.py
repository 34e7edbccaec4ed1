"""The client's end of a FIX 4.2 session: the initiator."""

from collections.abc import Sequence

from venuesim.protocols.client.session import ClientSession
from venuesim.protocols.fix.framer import FixFramer
from venuesim.protocols.fix.message import (
    Field,
    FixMessage,
    decode,
    encode_fields,
    format_timestamp,
)
from venuesim.protocols.fix.sequence import END_OF_DAY, Envelope, Inbound
from venuesim.protocols.fix.tags import HEADER, ON_ORDERS, MsgType, Tag


class FixClientSession(ClientSession[FixMessage]):
    """Returns application messages and Rejects in order, each once, across connections.

    It never sends an order twice: one that was lost with its connection is gap-filled. It knows
    no numbers until it has logged on once, so its first Logon asks for a reset.
    """

    def __init__(self, sender: str, target: str, password: str = "", heartbeat: int = 30) -> None:
        super().__init__()
        self._envelope = Envelope(sender, target)
        # RawData carries bytes, which a field holds as Latin-1.
        self._password = password.encode().decode("latin-1")
        self._heartbeat_seconds = heartbeat
        self._framer = FixFramer()
        self._inbound = Inbound()
        self._next = 1
        self._logon_number = 0
        self._leaving = False
        self._fresh = True

    def login(self, wall: int) -> None:
        self.logged_in = self._leaving = False
        self.ended = ""
        self.packets.clear()
        self._framer = FixFramer()
        self._inbound.forget_connection()
        fields: list[Field] = [
            (Tag.ENCRYPT_METHOD, "0"),
            (Tag.HEART_BT_INT, str(self._heartbeat_seconds)),
        ]
        if self._fresh:
            self._next, self._inbound = 1, Inbound()
            fields.append((Tag.RESET_SEQ_NUM_FLAG, "Y"))
        self._logon_number = self._next
        if password := self._password:
            fields += [(Tag.RAW_DATA_LENGTH, str(len(password))), (Tag.RAW_DATA, password)]
        self._write(MsgType.LOGON, fields, wall)

    def ask_for_echo(self, wall: int) -> bytes:
        id = f"echo-{self._next}"
        self._write(MsgType.TEST_REQUEST, [(Tag.TEST_REQ_ID, id)], wall)
        return encode_fields([(Tag.TEST_REQ_ID, id)])

    def send(self, message: FixMessage, wall: int) -> None:
        """Add the standard header, and a TransactTime to an order that has none.

        Other header fields, such as SenderSubID, are moved up to the header.
        """
        fields = sorted(message.fields, key=lambda field: field[0] not in HEADER)
        if message.type in ON_ORDERS and message.get(Tag.TRANSACT_TIME) is None:
            fields.append((Tag.TRANSACT_TIME, format_timestamp(wall)))
        self._write(message.type, fields, wall)

    def receive(self, data: bytes, wall: int) -> list[FixMessage]:
        messages: list[FixMessage] = []
        for frame in self._framer.split(data):
            if self.ended:
                break
            self._receive(frame, wall, messages)
            while (early := self._inbound.release()) is not None:
                self._receive(early, wall, messages)
        # What was garbled shows as a gap, and is asked for.
        self._framer.skipped.clear()
        if self._framer.error and not self.ended:
            self._end(self._framer.error, wall)
        return messages

    def heartbeat(self, wall: int) -> None:
        self._write(MsgType.HEARTBEAT, [], wall)

    def logout(self, wall: int) -> None:
        self._leaving = True
        self._write(MsgType.LOGOUT, [], wall)

    def _receive(self, frame: bytes, wall: int, messages: list[FixMessage]) -> None:
        message = decode(frame)
        number = message.number(Tag.MSG_SEQ_NUM) or 0
        inbound = self._inbound
        if message.type == MsgType.SEQUENCE_RESET and message.get(Tag.GAP_FILL_FLAG) != "Y":
            self._handle(message, wall, messages)
        elif number == inbound.expected:
            inbound.expected += 1
            self._handle(message, wall, messages)
        elif message.type == MsgType.LOGOUT:
            self._handle(message, wall, messages)
        elif number > inbound.expected:
            urgent = message.type in (MsgType.LOGON, MsgType.RESEND_REQUEST)
            if urgent:
                self._handle(message, wall, messages)
            inbound.hold(number, frame, handled=urgent)
            if request := inbound.request(number, wall):
                self._write(MsgType.RESEND_REQUEST, request, wall)
        elif message.get(Tag.POSS_DUP_FLAG) != "Y":
            self._end(inbound.too_low(number), wall)

    def _handle(self, message: FixMessage, wall: int, messages: list[FixMessage]) -> None:
        if message.type == MsgType.LOGON:
            self.logged_in, self._fresh = True, False
        elif message.type == MsgType.TEST_REQUEST:
            echo = [field for field in message.fields if field[0] == Tag.TEST_REQ_ID]
            self._write(MsgType.HEARTBEAT, echo, wall)
        elif message.type == MsgType.RESEND_REQUEST:
            self._fill_gap(message, wall)
        elif message.type == MsgType.SEQUENCE_RESET:
            self._inbound.skip_to(max(message.number(Tag.NEW_SEQ_NO) or 0, self._inbound.expected))
        elif message.type == MsgType.LOGOUT:
            if self.logged_in and not self._leaving:
                self.logout(wall)
            self._fresh |= message.get(Tag.TEXT) == END_OF_DAY
            self._close(message.get(Tag.TEXT) or "logged out")
        elif message.type != MsgType.HEARTBEAT:
            messages.append(message)

    def _fill_gap(self, request: FixMessage, wall: int) -> None:
        first = request.number(Tag.BEGIN_SEQ_NO) or 1
        last = request.number(Tag.END_SEQ_NO) or self._next
        # The exchange holds whatever followed this connection's Logon. A fill would withdraw it.
        limit = self._logon_number + 1 if first <= self._logon_number else self._next
        stop = min(last + 1, limit)
        if first < stop:
            time = format_timestamp(wall).encode()
            self.packets.append(self._envelope.gap_fill(first, stop, time))

    def _end(self, reason: str, wall: int) -> None:
        self._write(MsgType.LOGOUT, [(Tag.TEXT, reason)], wall)
        self._close(reason)

    def _close(self, reason: str) -> None:
        self.logged_in = False
        self.ended = reason
        self._inbound.forget_connection()

    def _write(self, type: str, fields: Sequence[Field], wall: int) -> None:
        code, time = type.encode("latin-1", "replace"), format_timestamp(wall).encode()
        self.packets.append(self._envelope.wrap(code, self._next, time, encode_fields(fields)))
        self._next += 1
