"""What is kept of a FIX order, and the report that tells of a bust."""

from __future__ import annotations

from typing import Final

from librt.strings import BytesWriter

from venuesim.engine.events import Executed
from venuesim.engine.notices import Busted
from venuesim.engine.orders import Order
from venuesim.protocols.exchange.post_trade import (
    Activity,
    Details,
    Names,
    PostTrade,
    details_of,
    names_in,
    plain_details,
)
from venuesim.protocols.fix.codes import Status
from venuesim.protocols.fix.gateway import FixGateway
from venuesim.protocols.fix.message import SOH, parse_number
from venuesim.protocols.fix.reports import Body, Ticket
from venuesim.protocols.fix.tags import Tag

_SIDES: Final = {"1": "B", "2": "S", "5": "T", "6": "E"}
_OPTION_CAPACITIES: Final = {"0": "C", "1": "F", "2": "B", "4": "O", "5": "M", "7": "J", "8": "P"}
_ORDER_ID: Final = int(Tag.ORDER_ID)
_EXEC_ID: Final = int(Tag.EXEC_ID)
_EVERY_LEG: Final = 0xFFFF


class FixPostTrade(PostTrade):
    def __init__(self, gateway: FixGateway) -> None:
        super().__init__()
        self._gateway = gateway

    def keep(self, out: BytesWriter, order: Order, fill: Executed | None) -> None:
        """The gateway has just reported on this order, unless it is being rejected."""
        leg = -1 if fill is None else fill.leg
        report = self._gateway.reported
        out.write(self.note(_description(order, leg), order, leg))
        names = f"{order.client_id}{SOH}{report[_ORDER_ID] if order.id else ''}{SOH}"
        if fill is not None:
            ticket: Ticket = order.ticket
            names += f"{report[_EXEC_ID]}{SOH}{ticket.request.get(Tag.TEXT) or ''}"
        out.write(names.encode())

    def names(self, particulars: bytes) -> Names:
        client_id, order_id, exec_id, text = [*names_in(particulars).decode().split(SOH), ""][:4]
        side = _SIDES[details_of(particulars).own[Tag.SIDE]]
        return Names(client_id, side, order_id=order_id, exec_id=exec_id, text=text)

    def send_bust(self, bust: Busted, fill: Activity) -> None:
        gateway, names = self._gateway, self.names(fill.particulars)
        known = gateway.chains.standing(names.client_id)
        total, leaves = fill.total, 0
        chain = gateway.chains.open.get(names.client_id)
        if chain is not None and chain.order is not None:
            ratio = chain.order.book.instrument.legs[fill.leg].ratio if fill.strategy else 1
            leaves = chain.order.open * ratio
            total = chain.fills.quantity * ratio + leaves
        body: Body = {
            Tag.EXEC_TYPE: Status.FILLED,
            Tag.ORD_STATUS: known.status if known else Status.FILLED,
            Tag.CL_ORD_ID: names.client_id,
            Tag.ORDER_ID: names.order_id,
            Tag.EXEC_TRANS_TYPE: "1",
            Tag.EXEC_REF_ID: names.exec_id,
        }
        body.update(details_of(fill.particulars).own)
        body[Tag.ORDER_QTY], body[Tag.LEAVES_QTY] = str(total), str(leaves)
        body[Tag.CUM_QTY] = body[Tag.LAST_SHARES] = "0"
        body[Tag.AVG_PX] = body[Tag.LAST_PX] = "0.00"
        gateway.report(body, bust.time)


class FixStockPostTrade(FixPostTrade):
    def details(self, order: Order, leg: int) -> Details:
        ticket: Ticket = order.ticket
        return plain_details(order)._replace(
            capacity=ticket.request.get(Tag.RULE_80A) or "A",
            retail=ticket.request.get(Tag.CUSTOMER_TYPE) == "R",
            account=ticket.description.get(Tag.ACCOUNT, ""),
            own=ticket.description,
        )


class FixOptionsPostTrade(FixPostTrade):
    def details(self, order: Order, leg: int) -> Details:
        said = _description(order, leg)
        return plain_details(order)._replace(
            life="GTD" if Tag.EXPIRE_DATE in said else order.terms.time_in_force.name,
            capacity=_OPTION_CAPACITIES[said[Tag.CUSTOMER_OR_FIRM]],
            origin="C" if order.book.legs else "O",
            account=said.get(Tag.ACCOUNT, ""),
            opens=_EVERY_LEG if said.get(Tag.OPEN_CLOSE) == "O" else 0,
            cmta=parse_number(said.get(Tag.CLEARING_FIRM, "")) or 0,
            give_up=parse_number(said.get(Tag.EXEC_BROKER, "")) or 0,
            clearing_account=said.get(Tag.CLEARING_ACCOUNT, ""),
            leg_name=said.get(Tag.LEG_REF_ID, ""),
            own=said,
        )


def _description(order: Order, leg: int) -> Body:
    ticket: Ticket = order.ticket
    return ticket.description if leg < 0 else ticket.legs[leg].description
