"""A port's ClOrdIDs: the chain that each belongs to, or what is remembered once that has ended."""

from __future__ import annotations

from typing import NamedTuple

from venuesim.protocols.exchange.used_ids import UsedIds
from venuesim.protocols.fix.codes import Status
from venuesim.protocols.fix.reports import Chain


class Standing(NamedTuple):
    """What a cancel reject says of the order that it names."""

    order_id: str
    status: Status
    client_id: str = ""


class Chains:
    def __init__(self) -> None:
        # By every ClOrdID of each open order. Other ids that have been answered are only noted.
        self.open: dict[str, Chain] = {}
        self._finished = UsedIds()

    def is_used(self, id: str) -> bool:
        return id in self.open or self._finished.holds(id.encode())

    def join(self, id: str, chain: Chain) -> None:
        self.open[id] = chain
        chain.ids.append(id)

    def finish(self, chain: Chain) -> None:
        note = f"{chain.status}{chain.id} {chain.client_id}".removesuffix(" ").encode()
        for id in chain.ids:
            del self.open[id]
            self._finished.add(id.encode(), note)

    def note_refused(self, id: str) -> None:
        self._finished.add(id.encode())

    def standing(self, id: str) -> Standing | None:
        """Of the order that a ClOrdID named, if it named one."""
        if chain := self.open.get(id):
            return Standing(chain.id, chain.status, chain.client_id)
        note = (self._finished.note_on(id.encode()) or b"").decode()
        order_id, _, client_id = note[1:].partition(" ")
        return Standing(order_id, Status(note[0]), client_id) if note else None
