"""What is kept of an OUCH order, and the Broken Trade message of each version."""

from __future__ import annotations

from typing import Final

from librt.strings import BytesWriter, write_i64_le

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
    names_in,
    plain_details,
)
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
        out.write(self.note(ticket.instructions, order, -1))
        out.append(ticket.side[0])
        out.write(ticket.key)

    def details(self, order: Order, leg: int) -> Details:
        ticket: Ticket = order.ticket
        given = ticket.instructions
        capacity = given.capacity.decode("latin-1")
        return plain_details(order)._replace(capacity=capacity, retail=given.retail)

    def is_modification(self, event: Replaced) -> bool:
        ticket: Ticket = event.order.ticket
        return ticket.modified is not None

    def names(self, particulars: bytes) -> Names:
        names = names_in(particulars)
        return Names(_text(names[1:]), _text(names[:1]))


class Ouch42PostTrade(OuchPostTrade):
    def send_bust(self, bust: Busted, fill: Activity) -> None:
        token, reason = self.names(fill.particulars).client_id, BUST_REASONS[bust.reason]
        broken = v42.BrokenTrade(timestamp=bust.time, token=token, match=bust.match, reason=reason)
        self.soup.send(encode(broken))


class Ouch50PostTrade(OuchPostTrade):
    def keep(self, out: BytesWriter, order: Order, fill: Executed | None) -> None:
        ticket: Ticket = order.ticket
        out.write(self.note(ticket.instructions, order, -1))
        out.append(ticket.side[0])
        write_i64_le(out, ticket.key)
        out.write(ticket.cl_ord_id)

    def names(self, particulars: bytes) -> Names:
        side, key, cl_ord_id = _names_50(particulars)
        return Names(cl_ord_id, side, str(key % _NUMBERS))

    def send_bust(self, bust: Busted, fill: Activity) -> None:
        _, key, cl_ord_id = _names_50(fill.particulars)
        broken = v50.BrokenTrade(
            timestamp=bust.time,
            user_ref=key % _NUMBERS,
            match=bust.match,
            reason=BUST_REASONS[bust.reason],
            cl_ord_id=cl_ord_id,
            options=Options(user_ref_idx=key // _NUMBERS or None),
        )
        self.soup.send(encode(broken))


def _names_50(particulars: bytes) -> tuple[str, int, str]:
    names = names_in(particulars)
    return _text(names[:1]), int.from_bytes(names[1:9], "little"), _text(names[9:])


def _text(field: bytes) -> str:
    return field.decode("latin-1").rstrip(" ")
