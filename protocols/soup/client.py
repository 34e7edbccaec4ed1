"""The client's end of a SoupBinTCP session. It counts messages, so that it can resume."""

from venuesim.engine.units import InputError
from venuesim.protocols.client.session import ClientSession
from venuesim.protocols.codec.framer import ProtocolError
from venuesim.protocols.codec.layout import Direction, Message, StreamMarker, encode, layout
from venuesim.protocols.soup.framer import SoupFramer, packet
from venuesim.protocols.soup.packets import CAUGHT_UP, LoginAccepted, LoginRequest

_REFUSALS = {b"A": "wrong username or password", b"S": "session unavailable"}


class SoupClientSession(ClientSession[Message]):
    REPLAYS = True

    def __init__(self, username: str, password: str, replies: Direction) -> None:
        super().__init__()
        if len(username) > 6 or len(password) > 10 or not (username + password).isascii():
            raise InputError("a login is ASCII: a name of up to 6 characters, a password of 10")
        self.session = ""
        # The next message wanted. 0 asks for new ones only.
        self.sequence = 1
        # After an end of session, which may be the day's or only the server's, it asks for the
        # current one from its start. If that is the old one still, it passes over this many.
        self._starts_afresh = False
        self._seen = 0
        self._username = username
        self._password = password
        self._replies = replies
        self._framer = SoupFramer()

    def login(self, wall: int) -> None:
        self._framer = SoupFramer()
        self.logged_in = self.caught_up = False
        self.ended = ""
        request = LoginRequest(
            username=self._username,
            password=self._password,
            session=("" if self._starts_afresh else self.session).rjust(10),
            sequence=str(1 if self._starts_afresh else self.sequence).rjust(20),
        )
        self.packets.append(packet(encode(request)))

    def start_from(self, sequence: int) -> None:
        self.sequence, self._seen = sequence, 0
        if self._starts_afresh:
            self.session, self._starts_afresh = "", False

    def ask_if_caught_up(self) -> None:
        self.packets.append(packet(CAUGHT_UP))

    def ask_for_echo(self, wall: int) -> bytes:
        self.ask_if_caught_up()
        return CAUGHT_UP

    def send(self, message: Message, wall: int) -> None:
        self.packets.append(packet(b"U" + encode(message)))

    def receive(self, data: bytes, wall: int) -> list[Message]:
        messages = []
        for frame in self._framer.split(data):
            kind = frame[:1]
            if kind in (b"S", b"U"):
                message = self._replies.decode(frame[1:])
                if kind == b"U" or self.sequence > self._seen:
                    messages.append(message)
                if isinstance(message, StreamMarker):
                    self.sequence = message.sequence
                elif kind == b"S":
                    self.sequence += 1
            elif kind == b"A":
                accepted = layout(LoginAccepted).decode(frame)
                if self._starts_afresh:
                    same = accepted.session.strip() == self.session
                    self._seen = max(self._seen, self.sequence - 1) if same else 0
                self.session, self.sequence = accepted.session.strip(), int(accepted.sequence)
                self._starts_afresh = False
                self.logged_in = True
            elif kind == b"J":
                self.ended = f"login rejected: {_REFUSALS.get(frame[1:], repr(frame[1:]))}"
            elif kind == b"Z":
                self.ended, self._starts_afresh = "end of session", True
            elif frame in (CAUGHT_UP, b"H"):
                # A server that does not echo still sends a heartbeat only when it owes nothing.
                self.caught_up = self.logged_in
        if self._framer.error:
            raise ProtocolError(self._framer.error)
        return messages

    def heartbeat(self, wall: int) -> None:
        self.packets.append(packet(b"R"))

    def logout(self, wall: int) -> None:
        self.packets.append(packet(b"O"))
