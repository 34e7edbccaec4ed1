"""What sessions and gateways notice about a client. It changes none of their answers."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass
class Observation:
    port: str


@dataclass
class MalformedMessage(Observation):
    problem: str


@dataclass
class IdRepeated(Observation):
    """An order came with an id that is used up. `id` is as the request's bytes hold it."""

    id: bytes


@dataclass
class AnswerOwed(Observation):
    """The venue has sent a session message that the client must act on."""

    given: Callable[[], bool]


@dataclass
class TestRequested(AnswerOwed):
    pass


@dataclass
class ResendRequested(AnswerOwed):
    pass


@dataclass
class GapNoticed(Observation):
    """The client has asked again for the messages from this number on."""

    sequence: int


@dataclass
class LinkTested(Observation):
    """The client has asked whether the venue is still there."""


@dataclass
class TimedOut(Observation):
    """The client is about to be dropped for its silence."""


@dataclass
class LoginFailed(Observation):
    pass


@dataclass
class WrongSession(Observation):
    asked: str


@dataclass
class RepliesLost(Observation):
    """An injected fault kept the message of this number, and perhaps more, from the client."""

    sequence: int
    # Whether it was a MoldUDP64 datagram, and so no part of a connection.
    datagram: bool


@dataclass
class WentQuiet(Observation):
    """An injected fault has stopped the venue's heartbeats."""
