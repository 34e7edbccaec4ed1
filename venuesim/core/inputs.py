"""Everything that can happen to a venue. Its state is a function of these and their times."""

from typing import Any

from msgspec import Struct


class Input(Struct, array_like=True):
    """The tags are written to journals, and never change."""


class Login(Input, tag=1):
    """A login whose credentials were good. The frame no longer holds them."""

    port: str
    frame: bytes


class LoginRefused(Input, tag=2):
    port: str
    reason: str


class Received(Input, tag=3):
    port: str
    frames: list[bytes]


class Disconnect(Input, tag=4):
    port: str
    reason: str


class Control(Input, tag=5):
    """A control command, as the API's JSON spells it."""

    command: dict[str, Any]


class Tick(Input, tag=6):
    """Time has passed, and timers may be due."""


class Beat(Input, tag=7, omit_defaults=True):
    """Real time has passed, and heartbeats may be due."""

    # How much of it the server was too busy to listen for. That is no client's silence.
    deaf_for: int = 0


class Shutdown(Input, tag=8):
    pass


class Restart(Input, tag=9):
    """The server has recovered from its journal. Whoever was connected no longer is."""


class Lost(Input, tag=10):
    """An injected fault kept the message of this number from the client."""

    port: str
    sequence: int
    datagram: bool


class Rerequest(Input, tag=11):
    """A feed's receiver has asked for a datagram that was lost."""

    port: str
    sequence: int


class Garbled(Input, tag=12):
    """Bytes came that were no frame."""

    port: str
    problem: str


class NewSession(Input, tag=13):
    """A migration has changed what was sent, so no client may take this for the session it knew."""

    name: str


PortInput = Login | Received | Disconnect | Lost | Rerequest | Garbled
AnyInput = PortInput | LoginRefused | Control | Tick | Beat | Shutdown | Restart | NewSession
