"""Cutting one connection's bytes into frames.

Secrets stop here, so that frames can be journalled as they are.
"""

import hmac
from enum import Enum
from typing import ClassVar

from mypy_extensions import mypyc_attr


class ProtocolError(Exception):
    """The peer broke the protocol in a way that has no reply. Its connection is closed."""


class Refusal(Enum):
    """Why a login never reached its port's session."""

    CREDENTIALS = "unknown port or wrong password"
    BUSY = "the port is already logged in"
    UNAVAILABLE = "logins are refused by an injected fault"


@mypyc_attr(allow_interpreted_subclasses=True)
class Framer:
    # Whether either side can tell that a message was lost, without a new login.
    SHOWS_GAPS: ClassVar[bool] = False

    def __init__(self) -> None:
        # Taken out of the last login frame.
        self.password = b""
        # Once set, no later byte can be trusted and the connection must close.
        self.error = ""
        # Why bytes were skipped, for the log. The reader empties it.
        self.skipped: list[str] = []

    def split(self, data: bytes) -> list[bytes]:
        """The frames that `data` completes, with any secret blanked."""
        raise NotImplementedError

    def username(self, frame: bytes) -> str | None:
        """The port that a connection's first frame logs in to; None if the frame is to be ignored.

        Raises ProtocolError if the frame is not allowed before a login.
        """
        raise NotImplementedError

    def was_given(self, password: bytes) -> bool:
        """Whether the last login frame held this password."""
        return hmac.compare_digest(password, self.password)

    def is_numbered(self, packet: bytes) -> bool:
        """Whether an outbound packet took a sequence number."""
        raise NotImplementedError

    def is_reply(self, packet: bytes) -> bool:
        """Whether an outbound packet carries an application message."""
        raise NotImplementedError

    def refuse(self, refusal: Refusal) -> bytes:
        """The answer to a login, if the protocol has one, before the connection closes."""
        raise NotImplementedError
