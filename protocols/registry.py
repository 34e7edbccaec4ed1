"""Every protocol that the venue serves. Nothing outside `protocols/` needs to name one."""

from typing import Final

from venuesim.protocols.cti.declaration import CTI
from venuesim.protocols.declaration import Protocol
from venuesim.protocols.drop.declaration import DROP
from venuesim.protocols.fix.declaration import FIX_EQUITIES, FIX_OPTIONS
from venuesim.protocols.flite.declaration import FLITE
from venuesim.protocols.glimpse.declaration import GLIMPSE
from venuesim.protocols.itch.declaration import ITCH
from venuesim.protocols.otto.declaration import OTTO
from venuesim.protocols.ouch.declaration import OUCH42, OUCH50
from venuesim.protocols.rash.declaration import RASH
from venuesim.protocols.sqf.declaration import SQF
from venuesim.protocols.top.declaration import TOP
from venuesim.protocols.top_glimpse.declaration import TOP_GLIMPSE

PROTOCOLS: Final[list[Protocol]] = [
    *(SQF, OTTO, OUCH50, OUCH42, FIX_OPTIONS, FIX_EQUITIES, RASH, FLITE),
    *(ITCH, TOP),
    *(CTI, DROP, GLIMPSE, TOP_GLIMPSE),
]

# By key. Those that share a key differ only in what follows the login, so any of them will do.
LISTENERS: Final = {protocol.key: protocol for protocol in PROTOCOLS}
FEEDS: Final = {protocol.key: protocol for protocol in PROTOCOLS if protocol.feed}


def declared_as(key: str) -> list[Protocol]:
    return [protocol for protocol in PROTOCOLS if protocol.key == key]
