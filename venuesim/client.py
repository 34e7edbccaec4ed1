"""A small asyncio client for each protocol. See docs/clients.md.

async with await SqfClient.connect("127.0.0.1", 8601, "MM1Q", "demo") as maker:
    maker.quote("XYZ-110C", 200, "1.00", 200, "1.10")
    purge = await maker.receive(sqf.UnderlyingPurge)
"""

from __future__ import annotations

from typing import ClassVar

from venuesim.clients.base import Client, Dollars, OrderClient, as_options
from venuesim.protocols.codec.layout import Message
from venuesim.protocols.cti import messages as cti
from venuesim.protocols.cti.declaration import CTI
from venuesim.protocols.drop.declaration import DROP
from venuesim.protocols.fix.declaration import FIX_EQUITIES, FIX_OPTIONS
from venuesim.protocols.fix.message import FixMessage
from venuesim.protocols.flite.declaration import FLITE
from venuesim.protocols.glimpse import messages as glimpse
from venuesim.protocols.glimpse.declaration import GLIMPSE
from venuesim.protocols.itch import messages as itch
from venuesim.protocols.itch.declaration import ITCH
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.otto.declaration import OTTO
from venuesim.protocols.ouch import v42 as ouch42
from venuesim.protocols.ouch import v50 as ouch50
from venuesim.protocols.ouch.declaration import OUCH42, OUCH50
from venuesim.protocols.rash import messages as rash
from venuesim.protocols.rash.declaration import RASH
from venuesim.protocols.sqf import messages as sqf
from venuesim.protocols.sqf.declaration import SQF
from venuesim.protocols.top import messages as top
from venuesim.protocols.top.declaration import TOP
from venuesim.protocols.top_glimpse import messages as top_glimpse
from venuesim.protocols.top_glimpse.declaration import TOP_GLIMPSE

__all__ = [
    "CtiClient",
    "DropClient",
    "FixEquitiesClient",
    "FixMessage",
    "FixOptionsClient",
    "FliteClient",
    "GlimpseClient",
    "ItchClient",
    "OttoClient",
    "Ouch42Client",
    "Ouch50Client",
    "RashClient",
    "SqfClient",
    "TopClient",
    "TopGlimpseClient",
    "cti",
    "glimpse",
    "itch",
    "otto",
    "ouch42",
    "ouch50",
    "rash",
    "sqf",
    "top",
    "top_glimpse",
]


class SqfClient(OrderClient[Message]):
    """`buy` and `sell` are sweeps."""

    PROTOCOL = SQF

    def quote(
        self,
        instrument: str,
        bid_size: int,
        bid: Dollars,
        ask_size: int,
        ask: Dollars,
        **options: object,
    ) -> None:
        self._request(
            self._verbs.quote(
                instrument, bid_size, str(bid), ask_size, str(ask), as_options(options)
            )
        )

    def purge(self, underlying: str) -> None:
        self._request(self._verbs.purge(underlying))

    def reenter(self, underlying: str) -> None:
        self._request(self._verbs.reenter(underlying))


class OttoClient(OrderClient[Message]):
    PROTOCOL = OTTO
    NAMES_ITS_FIRM = True

    def define(self, strategy: str) -> None:
        """Define a strategy such as `+XYZ-100C/-XYZ-110C`. It can be traded once it is listed."""
        self._request(self._verbs.define(strategy))

    def kill(self) -> None:
        """Cancel and block all the firm's option orders, until staff allow re-entry."""
        self._request(self._verbs.kill())


class Ouch50Client(OrderClient[Message]):
    PROTOCOL = OUCH50


class Ouch42Client(OrderClient[Message]):
    PROTOCOL = OUCH42


class RashClient(OrderClient[Message]):
    """RASH has no `replace`."""

    PROTOCOL = RASH


class _FixClient(OrderClient[FixMessage]):
    # The Logon promises a message every 30 s, and the venue answers in kind.
    HEARTBEAT = 25
    SILENCE = 75


class FixOptionsClient(_FixClient):
    """FIX has no directory, so name a series with its expiry: `XYZ-270115-110C`."""

    PROTOCOL = FIX_OPTIONS

    def kill(self) -> None:
        """Cancel and block all the firm's option orders, until staff allow re-entry."""
        self._request(self._verbs.kill())


class FixEquitiesClient(_FixClient):
    PROTOCOL = FIX_EQUITIES


class FliteClient(_FixClient):
    PROTOCOL = FLITE


class ItchClient(Client[Message]):
    PROTOCOL = ITCH


class TopClient(Client[Message]):
    PROTOCOL = TOP


class CtiClient(Client[Message]):
    PROTOCOL = CTI


class DropClient(Client[FixMessage]):
    PROTOCOL = DROP
    HEARTBEAT = _FixClient.HEARTBEAT
    SILENCE = _FixClient.SILENCE


class _SnapshotClient(Client[Message]):
    END: ClassVar[type[glimpse.EndOfSnapshot | top_glimpse.EndOfSnapshot]]

    async def snapshot(self) -> tuple[list[Message], int]:
        """The login's snapshot, and the number of the first message of the feed to apply to it."""
        messages = []
        while not isinstance(message := await self.receive(), self.END):
            messages.append(message)
        return messages, message.sequence

    async def reconnect(self) -> None:
        """Log in again for a new snapshot, and forget what is unread of the last."""
        await self.close()
        self._learn()
        self._unread.clear()
        await super().reconnect()


class GlimpseClient(_SnapshotClient):
    PROTOCOL = GLIMPSE
    END = glimpse.EndOfSnapshot


class TopGlimpseClient(_SnapshotClient):
    PROTOCOL = TOP_GLIMPSE
    END = top_glimpse.EndOfSnapshot
