"""Reading back what a port was sent and what it answered, for transcripts and exports."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, Generic, TypeVar

M = TypeVar("M")

# The words from which a scenario would build a message that passes the test, if there are any.
ByName = Callable[[M, Callable[[M], bool]], str | None]


@dataclass(frozen=True)
class Verbatim:
    """What has no name and fields, in the words that a scenario would send it with."""

    words: str


class Ending(Enum):
    LOGOUT = auto()
    # The venue closed the connection for what it was sent.
    CLOSED = auto()


class Traffic(ABC, Generic[M]):
    """One port's, in the order it happened. Heartbeats are left out."""

    # The fields of replies that follow real time, which a scenario does not repeat.
    UNREPEATABLE: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def requests(self, frames: list[bytes]) -> Iterator[M | Verbatim | Ending]:
        """All that the client sent."""

    @abstractmethod
    def replies(self, chunks: Iterable[bytes]) -> Iterator[M | Verbatim]:
        """All that the venue sent."""

    @abstractmethod
    def login_to_repeat(self, frame: bytes) -> list[str]:
        """The options with which a scenario's `connect` would log in likewise."""

    @abstractmethod
    def requests_to_repeat(
        self, frames: list[bytes], closing: str, by_name: ByName[M]
    ) -> Iterator[Verbatim | Ending]:
        """What a scenario must send. `closing` is why the venue then hung up, if it did."""

    @abstractmethod
    def replies_to_expect(self, chunks: Iterable[bytes]) -> Iterator[M]:
        """What a scenario's client would hand on."""
