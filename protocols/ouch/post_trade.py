"""What is kept of an OUCH order, and the Broken Trade message of each version."""

from __future__ import annotations

from typing import Final

from librt.strings import BytesWriter

from venuesim.engine.events import Executed, Replaced
from venuesim.engine.notices import Busted
from venuesim.engine.orders import Order
from venuesim.protocols.codec.layout import encode
from venuesim.protocols.exchange.post_trade import (
    BUST_REASONS,
    Activity,
    Details,
    Names,
    PostTrade,
    plain_details,
)
from venuesim.protocols.exchange.records import add_number_as_part, add_part, number_in
from venuesim.protocols.ouch import v42, v50
from venuesim.protocols.ouch.appendage import Options
from venuesim.protocols.ouch.gateway import OuchGateway, Ticket

# A 5.0 order's key is its channel above its UserRefNum.
_NUMBERS: Final = 1 << 32


class OuchPostTrade(PostTrade):
    """For orders that go by a token, as in 4.2 and RASH."""

    def __init__(self, gateway: OuchGateway) -> None:
        super().__init__()
        self.soup = gateway.soup

    def keep(self, out: BytesWriter, order: Order, fill: Executed | None) -> None:
        ticket: Ticket = order.ticket
        add_part(out, self.note(ticket.instructions, order, -1))
        add_part(out, ticket.key)
        add_part(out, ticket.side)

    def details(self, order: Order, leg: int) -> Details:
        ticket: Ticket = order.ticket
        given = ticket.instructions
        capacity = given.capacity.decode("latin-1")
        return plain_details(order)._replace(capacity=capacity, retail=given.retail)

    def is_modification(self, event: Replaced) -> bool:
        ticket: Ticket = event.order.ticket
        return ticket.modified is not None

    def names(self, particulars: list[bytes]) -> Names:
        return Names(_text(particulars[1]), _text(particulars[2]))


class Ouch42PostTrade(OuchPostTrade):
    def send_bust(self, bust: Busted, fill: Activity) -> None:
        token, reason = self.names(fill.particulars).client_id, BUST_REASONS[bust.reason]
        broken = v42.BrokenTrade(timestamp=bust.time, token=token, match=bust.match, reason=reason)
        self.soup.send(encode(broken))


class Ouch50PostTrade(OuchPostTrade):
    def keep(self, out: BytesWriter, order: Order, fill: Executed | None) -> None:
        ticket: Ticket = order.ticket
        add_part(out, self.note(ticket.instructions, order, -1))
        add_number_as_part(out, ticket.key)
        add_part(out, ticket.side)
        add_part(out, ticket.cl_ord_id)

    def names(self, particulars: list[bytes]) -> Names:
        _, key, side, cl_ord_id = particulars
        return Names(_text(cl_ord_id), _text(side), str(number_in(key) % _NUMBERS))

    def send_bust(self, bust: Busted, fill: Activity) -> None:
        key, cl_ord_id = number_in(fill.particulars[1]), fill.particulars[3]
        broken = v50.BrokenTrade(
            timestamp=bust.time,
            user_ref=key % _NUMBERS,
            match=bust.match,
            reason=BUST_REASONS[bust.reason],
            cl_ord_id=_text(cl_ord_id),
            options=Options(user_ref_idx=key // _NUMBERS or None),
        )
        self.soup.send(encode(broken))


def _text(field: bytes) -> str:
    return field.decode("latin-1").rstrip(" ")
