"""The client's end of a session."""

from typing import ClassVar, Generic, TypeVar

from venuesim.engine.units import InputError

M = TypeVar("M")


class ClientSession(Generic[M]):
    """The client's end of one port. It outlives connections, so that it can resume."""

    # Whether a login can ask for the day's messages from any number on.
    REPLAYS: ClassVar[bool] = False

    def __init__(self) -> None:
        self.logged_in = False
        # Why the exchange refused the login or ended the session.
        self.ended = ""
        # Whether this connection's replay is known to be over.
        self.caught_up = not self.REPLAYS
        # Bytes owed to the exchange. The caller writes them and empties the list.
        self.packets: list[bytes] = []

    def login(self, wall: int) -> None:
        """Start a new connection, asking for whatever the last one missed."""
        raise NotImplementedError

    def start_from(self, sequence: int) -> None:
        """Have the next login ask for this message first."""
        raise InputError("sequence is for SoupBinTCP ports; FIX resumes by itself")

    def ask_if_caught_up(self) -> None:
        """Have `caught_up` set once the replay is over."""

    def ask_for_echo(self, wall: int) -> bytes:
        """Ask for an answer that comes behind all others. Gives bytes that only it will hold."""
        raise NotImplementedError

    def send(self, message: M, wall: int) -> None:
        raise NotImplementedError

    def receive(self, data: bytes, wall: int) -> list[M]:
        """The messages for the application that `data` completes."""
        raise NotImplementedError

    def heartbeat(self, wall: int) -> None:
        raise NotImplementedError

    def logout(self, wall: int) -> None:
        raise NotImplementedError
